import type { BeanType } from "../../beans/keys.ts";
import { properties } from "../../context/properties.ts";
import { boolean } from "../../environment/binding/scalars.ts";
import { headerValue } from "./checked.ts";
import { feature } from "./feature.ts";

const settings = properties("server.secure-headers", {
  enabled: boolean(true),
  contentSecurityPolicy: headerValue(""),
  permissionsPolicy: headerValue(""),
  strictTransportSecurity: headerValue("max-age=15552000; includeSubDomains"),
  xFrameOptions: headerValue("SAMEORIGIN"),
  referrerPolicy: headerValue("no-referrer"),
  crossOriginResourcePolicy: headerValue("same-origin"),
  crossOriginOpenerPolicy: headerValue("same-origin"),
});

export type SecureHeadersSettings = BeanType<typeof settings>;

/**
 * Sets Hono's secure headers under `server.secure-headers.enabled`. A route's own header stays.
 *
 * @example
 * application({ name: "shop", starters: [secureHeaders] });
 */
export const secureHeaders = feature("secureHeaders", {
  inject: [settings],
  create: async (settings) => (await import("./middleware/secure-headers.ts")).securing(settings),
});
