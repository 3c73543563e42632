import type { ActiveInvocation } from "../../src/context/request-scope.ts";
import { lengthOf, takesBuffers } from "./stream-facts.ts";

/** A default reader takes 4 KB at a time, which would cost a large download much CPU time. */
const LARGEST_READ = 65_536;

type Read = () => Promise<ReadableStreamReadResult<Uint8Array<ArrayBuffer>>>;

/**
 * Keeps an invocation going for as long as its reply's body is being made. Workers tells nobody when a body has been
 * sent, and a complete one looks like a `FixedLengthStream` that is still being written. So a small body is read once:
 * if all of it comes at once, it was complete. Any other goes through a pipe, whose end can be seen.
 */
export async function holdForBody(response: Response, invocation: ActiveInvocation): Promise<Response> {
  const body = response.body as ReadableStream;
  const length = lengthOf(body);
  const bufferSize = takesBuffers(body) ? Math.min(length, LARGEST_READ) : 0;
  const reader = body.getReader(bufferSize > 0 ? { mode: "byob" } : {}) as ReadableStreamBYOBReader;
  const read: Read = () =>
    reader.read((bufferSize > 0 ? new Uint8Array(bufferSize) : undefined) as Uint8Array<ArrayBuffer>);

  const first = read();
  // What a read can take at once has left the stream before the read's promise settles.
  if (length > 0 && length === bufferSize && lengthOf(body) === 0) {
    const value = (await first.catch(() => undefined))?.value;
    if (value?.length === length) return new Response(value, response);
  }

  const { readable, writable } = length > 0 ? new FixedLengthStream(length) : new IdentityTransformStream();
  const writer = writable.getWriter();
  const stop = (reason: unknown): unknown => Promise.allSettled([writer.abort(reason), reader.cancel(reason)]);
  invocation.input.request?.signal?.addEventListener("abort", stop);
  writer.closed.catch(stop);
  invocation.hold(pump(first, read, writer).catch((error) => void stop(error)));
  return new Response(readable, response);
}

/** By hand, because workerd's `pipeTo` refuses a body that comes out of one of its own transform streams. */
async function pump(first: ReturnType<Read>, read: Read, writer: WritableStreamDefaultWriter): Promise<void> {
  for (let chunk = await first; !chunk.done; chunk = await read()) await writer.write(chunk.value);
  await writer.close();
}
