import { endsWithin } from "../../src/support/promises.ts";
import { Problem } from "../../src/web/errors/problem.ts";
import type { WebServerHandler } from "../../src/web/server/web-server.ts";

export function mayHaveBody({ method }: Request): boolean {
  return method !== "GET" && method !== "HEAD";
}

/** `server.timeout.request` for a runtime that has no such limit. Only the time spent waiting for the client counts. */
export function withBodyTimeout(handler: WebServerHandler, milliseconds: number | undefined): WebServerHandler {
  if (!milliseconds) return handler;

  const timed: WebServerHandler = async (request, env) => {
    const reader = (request.body as ReadableStream<Uint8Array>).getReader();
    let left = milliseconds;
    let isLate = false;
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const began = performance.now();
      const read = reader.read();
      isLate = !(await endsWithin(read, Math.max(left, 0))) || left <= 0;
      if (isLate) return controller.error(new Problem(408));
      left -= performance.now() - began;
      const { done, value } = await read;
      if (done) controller.close();
      else controller.enqueue(value);
    };
    const body = new ReadableStream({ pull, cancel: (reason) => reader.cancel(reason) }, { highWaterMark: 0 });
    const response = await handler(new Request(request, { body, duplex: "half" } as RequestInit), env);
    // A handler that caught the error has answered half a body.
    return isLate ? new Response(null, { status: 408, headers: { Connection: "close" } }) : response;
  };

  return (request, env) => (mayHaveBody(request) && request.body ? timed : handler)(request, env);
}
