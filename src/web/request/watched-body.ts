import type { Problem } from "../errors/problem.ts";
import { copyRequest, originalOf } from "./copies.ts";

const excesses = new WeakMap<Request, Problem>();

/** The 413 of a request whose body has proved too large. Whoever was reading it may have thrown something else. */
export function excessOf(request: Request): Problem | undefined {
  return excesses.get(originalOf(request));
}

/** A copy whose body ends in an error, and is read no further, as soon as `inspect` finds fault with a chunk. */
export function watchBody(request: Request, inspect: (chunk: Uint8Array) => Problem | false | undefined): Request {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  // Not a pipe: that would cancel the source, and some servers then close the socket before the reply is out.
  const source: UnderlyingDefaultSource = {
    async pull(controller) {
      // Not before: a server can skip a body, and keep the connection, only if nobody has begun to read it.
      reader ??= request.body?.getReader();
      const chunk = (await reader?.read())?.value;
      if (!chunk) return controller.close();
      const excess = inspect(chunk);
      if (!excess) return controller.enqueue(chunk);
      excesses.set(originalOf(request), excess);
      controller.error(excess);
    },
  };
  return copyRequest(request, request.url, new ReadableStream(source, { highWaterMark: 0 }));
}
