import { invalid, invalidInput } from "./errors.ts";
import { checkCondition, checkContentType, checkMetadata, checkSize } from "./options.ts";
import type { Upload } from "./store.ts";
import { BINARY, type ObjectBody, type PutOptions } from "./types.ts";

/** Turns any body into bytes or chunks of them. */
export class CheckedUpload implements Upload {
  readonly body: Upload["body"];
  readonly size: number | undefined;
  readonly contentType: string;
  readonly metadata: Upload["metadata"];
  readonly ifAbsent?: boolean;
  readonly ifMatch?: string;
  /** The bytes so far. */
  received = 0;
  /** What the body threw, which is no fault of the store's. */
  interruption: { readonly error: unknown } | undefined;

  constructor(body: ObjectBody, options: PutOptions) {
    checkSize(options.size);
    options.signal?.throwIfAborted();
    const blob = isBlob(body) ? body : undefined;
    // In `request.body ?? ""`, an empty upload is text on some runtimes and a stream on others.
    const usualType = typeof body === "string" && body !== "" ? "text/plain; charset=utf-8" : blob?.type || BINARY;
    this.contentType = checkContentType(options.contentType || usualType);
    this.metadata = checkMetadata(options.metadata ?? {});
    ({ ifAbsent: this.ifAbsent, ifMatch: this.ifMatch } = checkCondition(options));
    const bytes = toBytes(body);
    this.size = options.size ?? bytes?.length ?? blob?.size;
    this.body = bytes ?? this.#chunksOf(sourceOf(blob?.stream() ?? body), options.signal);
    if (bytes) this.#count(bytes.length, true);
  }

  async *#chunksOf(open: () => Source, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
    const source = open();
    try {
      for (;;) {
        const { done, value } = await (signal ? unlessAborted(source, signal) : source.next());
        if (done) return this.#count(0, true);
        const chunk = toBytes(value);
        if (!chunk) throw invalid("A stream gave something other than bytes or text.", "Encode its chunks first.");
        this.#count(chunk.length, false);
        yield chunk;
      }
    } catch (error) {
      this.interruption = { error };
      throw error;
    } finally {
      // Not awaited, since a source that has stalled would not answer this either.
      Promise.resolve(source.return?.()).catch(() => {});
    }
  }

  #count(bytes: number, isEnd: boolean): void {
    this.received += bytes;
    const { size, received } = this;
    if (size === undefined || received === size || (received < size && !isEnd)) return;
    throw invalidInput(
      "size",
      `The body has ${received > size ? "more than" : `only ${received} of`} the ${size} bytes that its size says.`,
      "Nothing was stored. Send it again, or leave out size if it is not known.",
    );
  }
}

interface Source {
  next(): Promise<{ readonly done?: boolean; readonly value?: unknown }>;
  return?(): unknown;
}

/** By shape, since a stream or a file may come from another realm or a polyfill. */
function sourceOf(body: unknown): () => Source {
  const stream = body as ReadableStream | undefined;
  if (typeof stream?.getReader === "function") {
    if (stream.locked) throw invalid("The body has been read already.", "Put a stream that nothing else reads.");
    return () => {
      const reader = stream.getReader();
      return { next: () => reader.read(), return: () => reader.cancel() };
    };
  }
  if (Symbol.asyncIterator in Object(body)) return () => (body as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  throw invalid(
    `${body === null || body === undefined ? body : `A value of type ${typeof body}`} cannot be the body of an object.`,
    'Give text, bytes, a File or a stream. An empty object is "", and JSON has to be stringified.',
  );
}

function isBlob(body: unknown): body is Blob {
  return typeof (body as Blob | undefined)?.stream === "function" && typeof (body as Blob).size === "number";
}

function toBytes(value: unknown): Uint8Array | undefined {
  if (typeof value === "string") return new TextEncoder().encode(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

/** A race against one lasting promise would keep every chunk alive. */
function unlessAborted(source: Source, signal: AbortSignal): ReturnType<Source["next"]> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    source
      .next()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}
