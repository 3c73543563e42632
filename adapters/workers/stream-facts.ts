// What workerd shows of a stream to `console.log` alone. Should that change, bodies are still sent, in chunks.

const symbols = new Map<string, symbol | undefined>();

function inspect(body: ReadableStream, name: string): unknown {
  if (!symbols.has(name)) {
    const all = Object.getOwnPropertySymbols(ReadableStream.prototype);
    symbols.set(
      name,
      all.find(({ description }) => description === name),
    );
  }
  const key = symbols.get(name);
  return key && Reflect.get(body, key);
}

/** 0 if it is not known. Not the Content-Length header: workerd ignores that, and it is stale after an `HTMLRewriter`. */
export function lengthOf(body: ReadableStream): number {
  return Number(inspect(body, "length") ?? 0);
}

/** Whether a reader may bring its own buffer. */
export function takesBuffers(body: ReadableStream): boolean {
  return inspect(body, "supportsBYOB") === true;
}
