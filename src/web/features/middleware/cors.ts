import type { MiddlewareHandler } from "hono";
import { cors as honoCors } from "hono/cors";
import { bootError } from "../../../diagnostics/boot-error.ts";
import { patternsOf } from "../../filters/path-patterns.ts";
import type { Filter } from "../../roles.ts";
import type { CorsSettings } from "../cors.ts";

export function corsFilter(settings: CorsSettings): Filter {
  const { paths, allowedOrigins, allowedMethods, allowedHeaders, exposedHeaders, allowCredentials, maxAge } = settings;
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
}

function originPattern(origin: string): RegExp {
  const source = origin
    .replace(/[.+[\]]/g, "\\$&")
    .replace(/:\*$/, "(:\\d+)?")
    .replace("*\\.", "([a-z\\d_-]+\\.)+");
  return new RegExp(`^${source}$`);
}
