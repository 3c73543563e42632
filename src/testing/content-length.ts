/** Declares the body's length, as a client would, unless it is a stream. `body` is what the request was made from, if known. */
export async function withLength(request: Request, body: RequestInit["body"]): Promise<Request> {
  if (request.headers.has("Content-Length") || request.headers.has("Transfer-Encoding")) return request;
  const isStream = body instanceof ReadableStream || Symbol.asyncIterator in Object(body);
  const whole = body === undefined || body === null ? unlessStreamed(request) : !isStream && request;
  if (!whole) return request;
  const bytes = await whole.arrayBuffer();
  const headers = new Headers(request.headers);
  headers.set("Content-Length", String(bytes.byteLength));
  return new Request(request, { headers, body: bytes });
}

/** A `Request` does not show what its body was made from, but the standard refuses this copy of a stream's. */
function unlessStreamed(request: Request): Request | undefined {
  const copyOf = (original: Request): Request | undefined => {
    try {
      return new Request(original, { method: "POST", mode: "no-cors" });
    } catch {
      return undefined;
    }
  };
  const streamed = new Request(request.url, {
    method: "POST",
    body: new ReadableStream(),
    duplex: "half",
  } as RequestInit);
  // Workers and Bun refuse nothing, so there it cannot be told.
  return copyOf(streamed) ? undefined : copyOf(request);
}
