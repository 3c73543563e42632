// A stored format, described in docs/passwords.md. No message here quotes a hash: it may be a password in plain text.

import { BootError } from "../../../index.ts";

export interface ScryptCost {
  /** The logarithm of N, to base 2. */
  readonly logN: number;
  readonly r: number;
  readonly p: number;
}

export interface ScryptHash {
  readonly kind: "scrypt";
  readonly cost: ScryptCost;
  readonly salt: Uint8Array;
  readonly key: Uint8Array;
}

export interface BcryptHash {
  readonly kind: "bcrypt";
  /** Without Spring's `{bcrypt}`. */
  readonly text: string;
}

// The limits hold on every runtime, so that what verifies in a test or on a server also verifies on Workers.

/** Workers refuses a larger N·r·p. */
const MOST_WORK = 2 ** 20;
/** A quarter of what all the requests of an isolate share. */
const MOST_MEMORY = 32 * 2 ** 20;
/** Each step doubles the time, and this one takes several seconds. */
const HIGHEST_BCRYPT_COST = 16;

const SCRYPT = /^\$scrypt\$v=1\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z\d+/]{22})\$([A-Za-z\d+/]{43})$/;
const BCRYPT = /^(?:\{bcrypt\})?(\$2[aby]\$(0[4-9]|[1-3]\d)\$[A-Za-z\d./]{53})$/;
/** The ids of Spring's other encoders. Any other text in braces could be part of a password. */
const SPRING_ID = /^\{(argon2|ldap|MD4|MD5|noop|pbkdf2|scrypt|SHA-1|SHA-256|sha256)(@SpringSecurity_v\d_\d)?\}/;

export const workOf = ({ logN, r, p }: ScryptCost): number => 2 ** logN * r * p;
export const memoryOf = ({ logN, r }: ScryptCost): number => 128 * 2 ** logN * r;

export function formatHash({ cost: { logN, r, p }, salt, key }: Omit<ScryptHash, "kind">): string {
  return `$scrypt$v=1$ln=${logN},r=${r},p=${p}$${toBase64(salt)}$${toBase64(key)}`;
}

export function parseHash(stored: string): ScryptHash | BcryptHash {
  // A char(n) column pads it with spaces.
  const text = String(stored).trimEnd();
  const [, logN, r, p, salt, key] = SCRYPT.exec(text) ?? [];
  if (salt && key) {
    const cost = { logN: Number(logN), r: Number(r), p: Number(p) };
    // The last is scrypt's own bound on N.
    if (workOf(cost) > MOST_WORK || memoryOf(cost) > MOST_MEMORY || cost.logN >= 16 * cost.r) {
      throw unverifiable(`has ln=${logN}, r=${r} and p=${p}, which is past the limits: 32 MiB, and 2^20 for N·r·p`);
    }
    return { kind: "scrypt", cost, salt: fromBase64(salt), key: fromBase64(key) };
  }
  const [, bcrypt, bcryptCost] = BCRYPT.exec(text) ?? [];
  if (!bcrypt) throw unknownFormat(text);
  if (Number(bcryptCost) > HIGHEST_BCRYPT_COST) {
    throw unverifiable(`has the bcrypt cost ${bcryptCost}, and the limit is ${HIGHEST_BCRYPT_COST}`);
  }
  return { kind: "bcrypt", text: bcrypt };
}

function unknownFormat(text: string): BootError {
  const id = SPRING_ID.exec(text)?.[0];
  if (id) return unverifiable(`has Spring's id ${id}, and of those only {bcrypt} can be verified`);
  if (/^\$scrypt\$v=(?!1\$)\d+\$/.test(text)) return unverifiable("was made by a later release of edgeboot");
  if (/^(\$scrypt\$v=1\$|\{bcrypt\}|\$2[aby]\$)/.test(text)) {
    return unverifiable("is damaged or cut short", "See that its column takes 255 characters, and reset the password.");
  }
  return unverifiable("is neither edgeboot's nor bcrypt's");
}

function unverifiable(
  fault: string,
  action = "Have the user reset the password, or provide a PasswordEncoder of your own that verifies such hashes.",
): BootError {
  return new BootError({ code: "EB_PASSWORD_HASH_INVALID", description: `A stored password hash ${fault}.`, action });
}

function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes)).replaceAll("=", "");
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
