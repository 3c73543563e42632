// Checks what ends up in a header of S3's, so that every store refuses the same.

import { invalid, invalidInput, shown } from "./errors.ts";
import { byteLength, NOT_TEXT } from "./keys.ts";
import { isCount } from "./ranges.ts";
import type { PresignOptions, PutOptions } from "./types.ts";

const MAX_METADATA_BYTES = 2048;
const DEFAULT_EXPIRY = 15 * 60_000;
const MAX_EXPIRY = 7 * 24 * 3600_000;

export function checkContentType(contentType: string): string {
  const isValid = typeof contentType === "string" && /^(?=.{3,255}$) *[!-~]+\/[ -~]+$/.test(contentType);
  if (isValid) return contentType.trim();
  throw invalidInput(
    "content type",
    `${shown(contentType)} is not a content type.`,
    "Give one like image/png, in up to 255 ASCII characters.",
  );
}

export function checkSize(size: number | undefined): void {
  if (size === undefined || isCount(size, 0)) return;
  throw invalidInput("size", `${shown(size)} is not a size.`, "Give a whole number of bytes, or leave it out.");
}

export function checkMetadata(metadata: Readonly<Record<string, string>>): Record<string, string> {
  const entries = Object.entries(metadata);
  let bytes = 0;
  for (const [name, value] of entries) {
    if (!/^[a-z\d][a-z\d_-]*$/.test(name)) {
      const action = "Use lower-case letters, digits, dashes and underscores, as in owner-id. S3 keeps no capitals.";
      throw invalid(`${shown(name)} cannot be a name in metadata.`, action);
    }
    if (typeof value !== "string" || NOT_TEXT.test(value)) {
      const action = "Give text with no control characters.";
      throw invalidInput("metadata", `The metadata ${shown(name)} is not one line of text.`, action);
    }
    bytes += name.length + byteLength(value);
    if (bytes > MAX_METADATA_BYTES) {
      const action = "Keep the rest in a database.";
      throw invalidInput("metadata", `The metadata has more than ${MAX_METADATA_BYTES} bytes.`, action);
    }
  }
  return Object.fromEntries(entries);
}

/** An ETag may come from a header, with its quotes, and made weak by whatever compressed the reply that had it. */
export function checkCondition({ ifAbsent, ifMatch }: PutOptions): Pick<PutOptions, "ifAbsent" | "ifMatch"> {
  if (ifMatch === undefined) return { ifAbsent };
  if (ifAbsent) throw invalid("A put has both ifAbsent and ifMatch, which cannot both hold.", "Give one of them.");
  const etag = typeof ifMatch === "string" && /^(?:W\/(?="))?("?)([\w.:+/=-]{1,200})\1$/.exec(ifMatch)?.[2];
  if (etag) return { ifMatch: etag };
  const action = "Give ifMatch the etag from put, get, head or list.";
  throw invalidInput("ETag", `${shown(ifMatch)} is not an object's ETag.`, action);
}

export function checkPresigning(options: PresignOptions): PresignOptions & { readonly expiresIn: number } {
  const { method = "GET", expiresIn = DEFAULT_EXPIRY, contentType, size, download } = options;
  if (method !== "GET" && method !== "PUT") throw invalid(`${shown(method)} cannot be presigned.`, "Use GET or PUT.");
  if (!(expiresIn >= 1000 && expiresIn <= MAX_EXPIRY))
    throw invalid(`A URL cannot expire in ${shown(expiresIn)}.`, "Give milliseconds, from one second to seven days.");
  if (method === "GET" ? contentType !== undefined || size !== undefined : download)
    throw invalid(
      `An option does not apply to ${method}.`,
      "Give contentType and size with PUT, and download with GET.",
    );
  checkSize(size);
  return { method, expiresIn, size, download, contentType: contentType && checkContentType(contentType) };
}
