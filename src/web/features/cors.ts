import type { BeanType } from "../../beans/keys.ts";
import { properties } from "../../context/properties.ts";
import { list } from "../../environment/binding/collections.ts";
import { boolean, duration, string } from "../../environment/binding/scalars.ts";
import { checked, headerValue } from "./checked.ts";
import { feature } from "./feature.ts";

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/(\*\.)?([a-z\d_.-]+|\[[\da-f:]+\])(:(\d+|\*))?$/;

/** As a browser would send it: in lower case, with no slash at the end and no default port. */
function parseOrigin(text: string): string | undefined {
  const origin = text
    .toLowerCase()
    .replace(/\/$/, "")
    .replace(/^(https:.*):443$|^(http:.*):80$/, "$1$2");
  return origin === "*" || ORIGIN.test(origin) ? origin : undefined;
}

const settings = properties("server.cors", {
  enabled: boolean(true),
  paths: list(string(), []),
  allowedOrigins: list(
    checked(
      parseOrigin,
      "is not an origin",
      "Write https://app.example.com, https://*.example.com or *, with no path.",
    ),
    [],
  ),
  allowedMethods: list(headerValue(), ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"]),
  allowedHeaders: list(headerValue(), ["*"]),
  exposedHeaders: list(headerValue(), []),
  allowCredentials: boolean(false),
  maxAge: duration("30m"),
});

export type CorsSettings = BeanType<typeof settings>;

/**
 * Lets pages of the origins in `server.cors.allowed-origins` call the application.
 *
 * @example
 * application({ name: "shop", starters: [cors] });
 */
export const cors = feature("cors", {
  inject: [settings],
  create: async (settings) => (await import("./middleware/cors.ts")).corsFilter(settings),
});
