import type { Context, MiddlewareHandler } from "hono";
import { compress } from "hono/compress";
import { COMPRESSIBLE_CONTENT_TYPE_REGEX } from "hono/utils/compress";
import { endsWithin } from "../../../support/promises.ts";
import type { CompressionSettings } from "../compression.ts";

/** A body that has not reached the threshold by then is a stream, which compression would hold back. */
const PATIENCE = 20;

export function compressing({ minResponseSize, mimeTypes }: CompressionSettings): MiddlewareHandler {
  const middleware = compress({ threshold: minResponseSize });
  const isListed = (type: string): boolean =>
    COMPRESSIBLE_CONTENT_TYPE_REGEX.test(type) &&
    (mimeTypes.length === 0 || mimeTypes.some((listed) => type.startsWith(listed.replace(/\*$/, ""))));

  return async (c, next) => {
    await next();
    const { headers, body } = c.res;
    if (!body || !isListed(headers.get("Content-Type") ?? "") || headers.has("Content-Encoding")) return;
    if (headers.has("Content-Length") || (await reaches(c, body, minResponseSize))) await middleware(c, async () => {});
  };
}

/** Hono's threshold needs a `Content-Length`, which `c.json` does not set. So this looks at the body's beginning. */
async function reaches(c: Context, body: ReadableStream<Uint8Array>, threshold: number): Promise<boolean> {
  const reader = body.getReader();
  const reads: Promise<ReadableStreamReadResult<Uint8Array>>[] = [];
  let size = 0;
  while (size < threshold) {
    const read = reader.read();
    reads.push(read);
    // A failure is left for the server to meet, as it would without compression.
    const chunk = (await endsWithin(read, PATIENCE).catch(() => false)) && (await read).value;
    if (!chunk) break;
    size += chunk.length;
  }
  const replay = new ReadableStream({
    async pull(controller) {
      const { done, value } = await (reads.shift() ?? reader.read());
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
  const response = new Response(replay, c.res);
  c.res = undefined;
  c.res = response;
  return size >= threshold;
}
