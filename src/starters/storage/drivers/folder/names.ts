// A key never becomes a path. Its hash tells it from every other, on any file system, and its text is there for
// listings and for people.

import { createHash } from "node:crypto";
import { percentEncode } from "../../keys.ts";

/** With the hash and the ending, that is within the 255 bytes of a file's name. */
const LONGEST_HINT = 180;

export function hashOf(key: string): string {
  return createHash("sha256").update(key).digest("hex").slice(0, 32);
}

export function hintOf(key: string): string {
  return percentEncode(key).slice(0, LONGEST_HINT);
}

export function fileNameOf(key: string): string {
  return `${hashOf(key)}-${hintOf(key)}.object`;
}

/** `undefined` for a file that is not an object's. */
export function hintIn(fileName: string): string | undefined {
  return /^[\da-f]{32}-([\w.~%-]+)\.object$/.exec(fileName)?.[1];
}

/** `undefined` if the hint is not the whole key. */
export function keyIn(hint: string): string | undefined {
  try {
    return hint.length < LONGEST_HINT ? decodeURIComponent(hint) : undefined;
  } catch {
    return undefined;
  }
}
