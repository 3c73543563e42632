import type { MiddlewareHandler } from "hono";
import { cors as honoCors } from "hono/cors";
import { properties } from "../../context/properties.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { list } from "../../environment/binding/collections.ts";
import { boolean, duration, string } from "../../environment/binding/scalars.ts";
import { patternsOf } from "../filters/path-patterns.ts";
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

/**
 * Lets pages of the origins in `server.cors.allowed-origins` call the application.
 *
 * @example
 * application({ name: "shop", starters: [cors] });
 */
export const cors = feature("cors", {
  inject: [settings],
  create({ paths, allowedOrigins, allowedMethods, allowedHeaders, exposedHeaders, allowCredentials, maxAge }) {
    const anyOrigin = allowedOrigins.includes("*");
    if (anyOrigin && allowCredentials) {
      throw bootError(
        "EB_CORS_INVALID",
        "server.cors.allow-credentials is true while allowed-origins is *, so any site could act as a signed-in user.",
        "List the origins, such as https://app.example.com or https://*.example.com.",
      );
    }
    const patterns = allowedOrigins.filter((origin) => origin !== "*").map(originPattern);
    const middleware = honoCors({
      origin: anyOrigin ? "*" : (origin) => (patterns.some((pattern) => pattern.test(origin)) ? origin : null),
      // With credentials a browser takes `*` literally, so what was asked for is named.
      allowMethods: (_, c) =>
        allowedMethods.map((method) =>
          method === "*" ? (c.req.header("Access-Control-Request-Method") ?? "*") : method.toUpperCase(),
        ),
      allowHeaders: allowedHeaders.includes("*") ? [] : allowedHeaders[0] ? allowedHeaders : ["Accept"],
      exposeHeaders: exposedHeaders,
      credentials: allowCredentials,
      maxAge: Math.floor(maxAge / 1000),
    });
    // Hono's would answer every OPTIONS, and one that is no preflight should learn what is allowed.
    const handler: MiddlewareHandler = (c, next) =>
      c.req.method === "OPTIONS" && !c.req.header("Access-Control-Request-Method") ? next() : middleware(c, next);
    return { paths: patternsOf(paths), handler };
  },
});

function originPattern(origin: string): RegExp {
  const source = origin
    .replace(/[.+[\]]/g, "\\$&")
    .replace(/:\*$/, "(:\\d+)?")
    .replace("*\\.", "([a-z\\d_-]+\\.)+");
  return new RegExp(`^${source}$`);
}
