import type { Context } from "hono";
import type { Context as ApplicationContext } from "../../context/context.ts";
import type { LogFields } from "../../diagnostics/logging.ts";
import { originalOf } from "./copies.ts";

const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;
const RAY = /^[\w-]{1,64}$/;

const ids = new WeakMap<Request, string>();

/**
 * The id of the current request: the trace id of its `traceparent` header, else the platform's id, else a random one.
 * It is worked out when first asked for. If Hono's `requestId` middleware has set one, it is that.
 *
 * @example
 * log.info("Order placed", { requestId: requestId(c) });
 */
export function requestId(c: Context): string {
  return c.get("requestId") ?? requestIdOf(c.req.raw, c.env?.requestId);
}

/** What a line in the log says of the request that it is about. */
export function requestFacts(c: Context): LogFields {
  return { requestId: requestId(c), method: c.req.method, path: c.req.path };
}

/** Puts the id into every line that is logged during a request. Only the request scope can tell which one that is. */
export function logRequestIds({ options, requests }: ApplicationContext): void {
  options.logging.requestId = () => {
    const { request, platformContext } = requests.current?.input ?? {};
    return request && requestIdOf(request, (platformContext as { awsRequestId?: string } | undefined)?.awsRequestId);
  };
}

/** `platformId` is the id of a platform that does not send it as a header. */
function requestIdOf(request: Request, platformId?: string): string {
  const original = originalOf(request);
  const { headers } = original;
  const id =
    ids.get(original) ??
    TRACEPARENT.exec(headers.get("traceparent") ?? "")?.[1] ??
    platformId ??
    // Only on Workers is this header sure to be Cloudflare's.
    (("cf" in original && RAY.exec(headers.get("cf-ray") ?? "")?.[0]) || crypto.randomUUID());
  ids.set(original, id);
  return id;
}
