import type { MiddlewareHandler } from "hono";
import type { Logger } from "../../../diagnostics/logging.ts";
import { exclusionOf, patternsOf } from "../../filters/path-patterns.ts";
import { clientAddress } from "../../request/client-address.ts";
import { requestId } from "../../request/request-id.ts";

export async function logging(exclude: readonly string[], base: string, log: Logger): Promise<MiddlewareHandler> {
  const isExcluded = await exclusionOf(base, patternsOf(exclude));
  return async (c, next) => {
    if (isExcluded(c.req.path)) return next();
    // Read first: Deno closes a request that it has upgraded.
    const { method, url } = c.req;
    const client = clientAddress(c);
    requestId(c);
    const began = performance.now();
    await next();
    const durationMs = Math.round((performance.now() - began) * 10) / 10;
    const { status } = c.res;
    // As it was sent, still encoded, and without the query, where tokens travel.
    const path = new URL(url).pathname;
    const fields = { method, path, status, durationMs, requestId: requestId(c), ...(client && { client }) };
    log.info(`${method} ${path} ${status}`, fields);
  };
}
