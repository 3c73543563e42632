// Reads the settings of what the application signs or seals by itself: its own tokens, and its cookies.

import { BootError } from "../../index.ts";
import { invalidSetting } from "./faults.ts";

/** HMAC and AES keys of 256 bits are derived from these, and a shorter one could be guessed offline. */
const SHORTEST_SECRET = 32;

const MAKE_SECRET = "`openssl rand -base64 32` makes one.";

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

/** In whole seconds, as tokens and cookies count. */
export function lifetimeOf(key: string, milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 1000) return Math.floor(milliseconds / 1000);
  throw invalidSetting(
    `${key} is ${milliseconds < 1000 ? "less than a second" : "not a number of milliseconds"}.`,
    "A bare number is milliseconds. In a file, write 30m or 8h, and in code 30 * 60_000.",
  );
}
