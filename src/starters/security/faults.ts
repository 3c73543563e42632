import { BootError } from "../../index.ts";

/** HMAC and AES keys of 256 bits are derived from these, and a shorter one could be guessed offline. */
const SHORTEST_SECRET = 32;

const MAKE_SECRET = "`openssl rand -base64 32` makes one.";

export function invalidSetting(description: string, action: string): BootError {
  return new BootError({ code: "EB_SECURITY_INVALID", description, action });
}

export function missingSecret(key: string, purpose: string): BootError {
  const variable = key.toUpperCase().replaceAll(".", "_");
  return new BootError({
    code: "EB_SECURITY_SECRET_MISSING",
    description: `${key} is not set, and ${purpose}.`,
    action: `Set the variable or secret ${variable} to ${SHORTEST_SECRET} or more random characters. ${MAKE_SECRET}`,
    facts: { key, variable },
  });
}

/** Without the line break that a secret from a file often ends in. */
export function secretBytes(key: string, secret: string): Uint8Array<ArrayBuffer> {
  const bytes = new TextEncoder().encode(secret.trim());
  if (bytes.length >= SHORTEST_SECRET) return bytes;
  throw invalidSetting(
    `${key} is shorter than ${SHORTEST_SECRET} bytes, so it could be guessed.`,
    `Set a longer, random one. ${MAKE_SECRET}`,
  );
}

/** Refuses what HTTP does not allow as the name of a header, a cookie or a scheme. */
export function httpName(key: string, name: string): string {
  if (/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return name;
  throw invalidSetting(`${key} is ${JSON.stringify(name)}, which HTTP does not allow.`, "Write one word in ASCII.");
}

export function httpUrl(key: string, text: string | URL): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "https:" || url?.protocol === "http:") return url;
  throw invalidSetting(`${key} is not an HTTP address.`, "Write a whole one, such as https://id.example.com.");
}

/** In whole seconds, as tokens and cookies count. */
export function lifetimeOf(key: string, milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 1000) return Math.floor(milliseconds / 1000);
  throw invalidSetting(`${key} is less than a second.`, "A bare number is milliseconds. In a file, write 30m or 8h.");
}
