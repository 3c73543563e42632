import { property } from "../../context/properties.ts";
import { number, oneOf } from "../../environment/binding/scalars.ts";
import { feature } from "./feature.ts";

// `native` and `framework` are Spring's words. One family of headers is read, never both: a proxy that sets one
// passes the other on as the client wrote it.
const strategy = oneOf(["none", "x-forwarded", "forwarded", "native", "framework"], "none");

/**
 * Takes the scheme, the host and the client's address from a proxy's headers, under `server.forward-headers-strategy`.
 *
 * @example
 * application({ name: "shop", starters: [forwardedHeaders] });
 */
export const forwardedHeaders = feature("forwardedHeaders", {
  inject: [
    property("server.forward-headers-strategy", strategy),
    property("server.forward-headers-hops", number(1, { min: 1, integer: true })),
  ],
  create: async (strategy, hops) => (await import("./middleware/forwarded-headers.ts")).forwarding(strategy, hops),
});
