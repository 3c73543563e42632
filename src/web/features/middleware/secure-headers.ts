import type { MiddlewareHandler } from "hono";
import { secureHeaders as honoSecureHeaders } from "hono/secure-headers";
import type { SecureHeadersSettings } from "../secure-headers.ts";

export function securing(settings: SecureHeadersSettings): MiddlewareHandler {
  const { enabled: _, contentSecurityPolicy, permissionsPolicy, ...options } = settings;
  const middleware = honoSecureHeaders(options);
  const policies = Object.entries({
    "Content-Security-Policy": contentSecurityPolicy,
    "Permissions-Policy": permissionsPolicy,
  }).filter(([, policy]) => policy);

  return async (c, next) => {
    await next();
    // This makes Hono copy the response: the headers of one from `fetch` or `Response.redirect` cannot be changed.
    c.header("X-Powered-By", undefined);
    // Hono's middleware overwrites a route's own headers, and not every version can be told otherwise.
    const own = [...c.res.headers].filter(([name]) => name !== "set-cookie");
    await middleware(c, async () => {});
    for (const [name, value] of [...policies, ...own]) c.res.headers.set(name, value);
  };
}
