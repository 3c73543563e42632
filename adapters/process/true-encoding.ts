import { isPromise } from "../../src/support/promises.ts";

/**
 * Node's and Deno's `fetch` decode a body and keep the `Content-Encoding` and `Content-Length` that no longer describe
 * it. This drops them, and leaves a body that a route encoded itself alone.
 */
export function withTrueEncoding(response: Response): Response | Promise<Response> {
  const codings = response.headers?.get("Content-Encoding");
  if (!codings || !response.body) return response;
  return import("./decoded-body.ts").then(({ mend }) => mend(response, codings));
}

/** The same for what a route returns. One that answers at once has fetched nothing. */
export function onceFetched(
  answer: Response | Promise<Response>,
  mended: typeof withTrueEncoding = withTrueEncoding,
): Response | Promise<Response> {
  return isPromise(answer) ? answer.then(mended) : answer;
}
