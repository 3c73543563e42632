import type { Context } from "hono";
import { Problem } from "../errors/problem.ts";
import { watchBody } from "../request/watched-body.ts";
import type { MultipartLimits } from "./multipart-limits.ts";
import { isMultipart } from "./multipart-type.ts";

const MAX_PART_HEADER = 8192;
const CR = 13;
const LF = 10;
const DASH = 45;

/** RFC 2046's boundary, as the only one: parsers disagree on which of two counts. */
const BOUNDARY = /;\s*boundary=(?:"([\w'()+,./:=? -]{1,70})"|([\w'()+,./:=?-]{1,70}))\s*(?:;|$)/i;

const limited = new WeakSet<Context>();

/** Holds a multipart body to its limits while it is read. The first call for a request decides them. */
export function limitMultipart(c: Context, limits: MultipartLimits): void {
  if (!isMultipart(c.req.raw) || limited.has(c) || c.req.raw.bodyUsed) return;
  limited.add(c);
  const type = c.req.header("Content-Type") ?? "";
  const [, quoted, boundary = quoted] = BOUNDARY.exec(type) ?? [];
  if (!boundary || type.split(/;\s*boundary/i).length > 2) {
    throw new Problem(400, { detail: "The content type has no valid boundary." });
  }
  c.req.raw = watchBody(c.req.raw, partCounter(boundary, limits));
}

/** Follows the parts through the chunks. It keeps no bytes: the platform's own parser does the parsing. */
export function partCounter(
  boundary: string,
  { maxFileSize, maxParts }: MultipartLimits,
): (chunk: Uint8Array) => Problem | undefined {
  const delimiter = new TextEncoder().encode(`\r\n--${boundary}`);
  const tooLarge = (detail: string): Problem => new Problem(413, { detail });
  let state: "content" | "delimiter" | "header" = "content";
  // The first delimiter needs no line break before it.
  let matched = 2;
  let size = 0;
  let parts = 0;

  return (chunk) => {
    for (let at = 0; at < chunk.length; at++) {
      if (state === "content" && !matched) {
        // Only a CR can begin a delimiter, and `indexOf` is far quicker than this loop.
        const found = chunk.indexOf(CR, at);
        const skipped = (found < 0 ? chunk.length - 1 : found) - at;
        size += skipped;
        at += skipped;
      }
      const byte = chunk[at];
      size++;
      if (state === "content") {
        matched = byte === delimiter[matched] ? matched + 1 : Number(byte === CR);
        if (size - matched > maxFileSize) return tooLarge(`A part is larger than ${maxFileSize} bytes.`);
        if (matched === delimiter.length) [state, matched] = ["delimiter", 0];
      } else if (state === "delimiter") {
        // Dashes close the body. The epilogue after them is measured like a part, in case a parser reads on.
        if (byte === DASH) [state, size] = ["content", -"-\r\n".length];
        else if (++parts > maxParts) return tooLarge(`The body has more than ${maxParts} parts.`);
        else [state, size, matched] = ["header", 0, Number(byte === CR)];
      } else {
        matched = byte === (matched % 2 ? LF : CR) ? matched + 1 : Number(byte === CR);
        if (size > MAX_PART_HEADER) return tooLarge(`A part has more than ${MAX_PART_HEADER} bytes of headers.`);
        if (matched === 4) [state, size, matched] = ["content", 0, 0];
      }
    }
    return undefined;
  };
}
