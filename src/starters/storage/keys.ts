import { invalidInput, shown } from "./errors.ts";

export const MAX_KEY_BYTES = 1024;

/** Below it a store keeps what is not yet an object. */
export const RESERVED_PREFIX = ".edgeboot/";

/** XML or UTF-8 cannot carry these, or they end a line. */
export const NOT_TEXT = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/u;

/** Why not every store could hold this key, or `undefined` if they all can. */
export function faultOfKey(key: string): string | undefined {
  if (key === "") return "it is empty";
  const fault = faultOfText(key);
  if (fault) return fault;
  // A URL cannot name these: every parser resolves them, even when they are escaped. Some servers also resolve them
  // between backslashes, which would take a key out of its prefix.
  if (/(^|[/\\])\.\.?([/\\]|$)/.test(key)) return 'a part of it is "." or ".."';
  return key.startsWith(RESERVED_PREFIX) ? `${RESERVED_PREFIX} is reserved` : undefined;
}

function faultOfText(text: string): string | undefined {
  if (typeof text !== "string") return "it is not text";
  const isTooLong = text.length > 3 * MAX_KEY_BYTES || byteLength(text.normalize()) > MAX_KEY_BYTES;
  if (isTooLong) return `it has more than ${MAX_KEY_BYTES} bytes`;
  return NOT_TEXT.test(text) ? "it has a control character, a line break or half a surrogate pair" : undefined;
}

/** The key as it is stored. R2 takes an "é" of one code point and one of two for the same, so all stores must. */
export function storedKey(key: string): string {
  return normalized(key, "a key", faultOfKey(key));
}

/** The same for the bound of a listing, which may end anywhere. */
export function storedPrefix(prefix: string): string {
  return normalized(prefix, "the beginning of a key", faultOfText(prefix));
}

function normalized(text: string, role: string, fault: string | undefined): string {
  if (!fault) return text.normalize();
  const action = `Use up to ${MAX_KEY_BYTES} bytes of text. A name that a user chose is safer in the metadata than in the key.`;
  throw invalidInput("key", `${shown(text)} cannot be ${role}: ${fault}.`, action);
}

export function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}

/** The order of UTF-8's bytes. JavaScript's own would put an emoji before U+E000. */
export function compareKeys(a: string, b: string): number {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;
  return (a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1);
}

/** The keys of a listing, for a store that has to sort them itself. */
export function selectKeys(keys: Iterable<string>, prefix = "", startAfter = ""): string[] {
  return [...keys].filter((key) => key.startsWith(prefix) && compareKeys(key, startAfter) > 0).sort(compareKeys);
}

/** Leaves only letters, digits and `-._~` as they are. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
