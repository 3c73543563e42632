// Keys and entries are a stored format, described in docs/cache.md.

const FORMAT = 1;
/** KV's limit. It holds for every store, so that a key is the same in all. */
const MAX_KEY_BYTES = 512;

/** A key that is too long, or that UTF-8 cannot hold, is stored under `#` and its hash. */
export async function storedKey(prefix: string, key: string): Promise<string> {
  const encoder = new TextEncoder();
  if (!/^#|\p{Surrogate}/u.test(key) && encoder.encode(prefix + key).length <= MAX_KEY_BYTES) return prefix + key;
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", encoder.encode(JSON.stringify(key))));
  return `${prefix}#${Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export function encodeEntry(value: unknown, ttl: number): string {
  return JSON.stringify({ v: FORMAT, expires: Date.now() + ttl, value });
}

export function decodeEntry<T>(entry: string): T {
  return JSON.parse(entry).value;
}

/** The value, unless the entry has expired or is not one that this version wrote. */
export function decodeIfFresh<T>(text: string | undefined): T | undefined {
  try {
    const { v, expires, value } = JSON.parse(text ?? "{}");
    return v === FORMAT && expires > Date.now() ? value : undefined;
  } catch {
    return undefined;
  }
}
