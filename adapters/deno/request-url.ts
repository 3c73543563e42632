import { showUrl } from "../../src/web/request/copies.ts";

/** A URL that the parser would leave as it is, as far as its path goes. */
const PLAIN = /^https?:\/\/[\w.:[\]-]+(?:\/(?!\.|%2e)[\w.~%+,=:@-]*)+(?:\?|$)/i;

/** Deno gives the target as the client wrote it, with `..` and `\` in place, where every other runtime has parsed it. */
export function withParsedUrl(request: Request): Request {
  const { url } = request;
  return PLAIN.test(url) || !URL.canParse(url) ? request : showUrl(request, new URL(url).href);
}
