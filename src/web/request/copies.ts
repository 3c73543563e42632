const originals = new WeakMap<Request, Request>();

/** The request that the platform delivered. What is known about a request is kept under this one. */
export function originalOf(request: Request): Request {
  return originals.get(request) ?? request;
}

/** The same request with another URL or body. */
export function copyRequest(request: Request, url: string, body = request.body): Request {
  const { method, headers, signal, cf } = request as Request & { cf?: unknown };
  const copy = new Request(url, { method, headers, signal, cf, body, duplex: "half" } as RequestInit);
  originals.set(copy, originalOf(request));
  return copy;
}

/** Makes the request itself show another URL, for one that a copy could not stand in for. */
export function showUrl(request: Request, url: string): Request {
  return Object.defineProperty(request, "url", { value: url, configurable: true });
}
