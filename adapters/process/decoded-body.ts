const GZIP = [0x1f, 0x8b];
const ZSTD = [0x28, 0xb5, 0x2f, 0xfd];

/** For each coding that `fetch` may undo, whether a body that begins with `head` still has it. */
const IS_ENCODED: Readonly<Record<string, (head: Uint8Array, response: Response) => boolean | Promise<boolean>>> = {
  gzip: (head) => beginsWith(head, GZIP),
  "x-gzip": (head) => beginsWith(head, GZIP),
  zstd: (head) => beginsWith(head, ZSTD),
  deflate: (head) => mayDecode(head, "inflate"),
  // Brotli has no signature, so it counts that only a reply straight from `fetch` has a URL.
  br: (head, { url }) => !url && mayDecode(head, "brotli"),
};

/** The bytes decide, since middleware copies a response and nothing else of its origin survives that. */
export async function mend(response: Response, codings: string): Promise<Response> {
  const outermost = codings
    .slice(codings.lastIndexOf(",") + 1)
    .trim()
    .toLowerCase();
  if (!Object.hasOwn(IS_ENCODED, outermost)) return response;
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  const chunks: Uint8Array[] = [];
  let head: Uint8Array = new Uint8Array();
  while (head.length < ZSTD.length) {
    // A failure is left for the server to meet.
    const chunk = (await reader.read().catch(() => undefined))?.value;
    if (!chunk) break;
    chunks.push(chunk);
    head = Uint8Array.of(...head, ...chunk.slice(0, 1024));
  }
  const headers = new Headers(response.headers);
  if (!(await IS_ENCODED[outermost]?.(head, response))) {
    headers.delete("Content-Encoding");
    headers.delete("Content-Length");
  }
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const chunk = chunks.shift() ?? (await reader.read()).value;
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
    cancel: (reason) => reader.cancel(reason),
  };
  const { status, statusText } = response;
  return new Response(new ReadableStream(source, { highWaterMark: 0 }), { status, statusText, headers });
}

function beginsWith(head: Uint8Array, signature: readonly number[]): boolean {
  return signature.every((byte, index) => head[index] === byte);
}

async function mayDecode(head: Uint8Array, format: "inflate" | "brotli"): Promise<boolean> {
  // Text can pass for the beginning of either. Encoded text of some length always has bytes that text has not.
  // The ranges leave out controls and U+FFFD. With `\p{Cc}`, V8 would load Unicode's tables at every start.
  if (head.length >= ZSTD.length && /^[ -~\u00a0-\ufffc\ufffe\uffff]*$/.test(textOf(head))) return false;
  const { brotliDecompressSync, inflateRawSync, inflateSync, constants } = await import("node:zlib");
  const finishFlush = format === "brotli" ? constants.BROTLI_OPERATION_FLUSH : constants.Z_SYNC_FLUSH;
  return (format === "brotli" ? [brotliDecompressSync] : [inflateSync, inflateRawSync]).some((decode) => {
    try {
      decode(head, { finishFlush, maxOutputLength: 2 ** 20 });
      return true;
    } catch (error) {
      return (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE";
    }
  });
}

/** Without line breaks and tabs, and without a character that the end has cut in two. */
function textOf(head: Uint8Array): string {
  return new TextDecoder().decode(head, { stream: true }).replace(/[\t\r\n]/g, "");
}
