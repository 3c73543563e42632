// Keys and entries are a stored format, described in docs/cache.md.

const PLAIN = 1;
/** For a value that holds a bigint. Each of its strings begins with a letter that says what it stands for. */
const TAGGED = 2;
/** KV's limit. It holds for every store, so that a key is the same in all. */
const MAX_KEY_BYTES = 512;

/** A key that is too long, or that UTF-8 cannot hold, is stored under `#` and its hash. Only that takes a promise. */
export function storedKey(prefix: string, key: string): string | Promise<string> {
  const plain = prefix + key;
  // No unit of a string takes more than three bytes.
  const fits = plain.length * 3 <= MAX_KEY_BYTES || new TextEncoder().encode(plain).length <= MAX_KEY_BYTES;
  return fits && !/^#|[\ud800-\udfff]/u.test(key) ? plain : hashedKey(prefix, key);
}

async function hashedKey(prefix: string, key: string): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(JSON.stringify(key))));
  return `${prefix}#${Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export function encodeEntry(value: unknown, ttl: number): string {
  const expires = Date.now() + ttl;
  try {
    return JSON.stringify({ v: PLAIN, expires, value });
  } catch {
    // What fails for another reason, such as a cycle, fails again.
    return JSON.stringify({ v: TAGGED, expires, value }, tag);
  }
}

export function decodeEntry<T>(text: string): T {
  const { v, value } = JSON.parse(text);
  return v === TAGGED ? JSON.parse(text, untag).value : value;
}

/** The value, unless the entry has expired or is in no format that this version knows. */
export function decodeIfFresh<T>(text: string | undefined): T | undefined {
  if (text === undefined) return undefined;
  try {
    const { v, expires, value } = JSON.parse(text);
    if (!(expires > Date.now())) return undefined;
    if (v === TAGGED) return JSON.parse(text, untag).value;
    return v === PLAIN ? value : undefined;
  } catch {
    return undefined;
  }
}

function tag(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return `n${value}`;
  return typeof value === "string" || value instanceof String ? `s${value}` : value;
}

function untag(_: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value[0] === "n" ? BigInt(value.slice(1)) : value.slice(1);
}
