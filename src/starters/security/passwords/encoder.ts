import { Problem } from "../../../web/index.ts";
import { deriveKey, derivesTo } from "../drivers/scrypt.ts";
import type { PasswordEncoder } from "./password-encoder.ts";
import { formatHash, memoryOf, parseHash, type ScryptCost, type ScryptHash, workOf } from "./stored-hash.ts";

const LONGEST_PASSWORD = 1024;
const SALT_BYTES = 16;
const KEY_BYTES = 32;

export function createEncoder(strength: number): PasswordEncoder {
  const cost: ScryptCost = { logN: 14, r: 8, p: strength };
  /** Stands in for the hash of a user who does not exist. */
  const decoy: ScryptHash = { kind: "scrypt", cost, salt: new Uint8Array(SALT_BYTES), key: new Uint8Array(KEY_BYTES) };

  return {
    async hash(password) {
      if (!isUsable(password)) {
        throw new Problem(400, { detail: `A password must be text of at most ${LONGEST_PASSWORD} characters.` });
      }
      const salt = crypto.getRandomValues(new Uint8Array(SALT_BYTES));
      return formatHash({ cost, salt, key: await deriveKey(bytesOf(password), salt, cost, KEY_BYTES) });
    },

    async verify(password, hash) {
      if (!isUsable(password)) return false;
      const stored = hash ? parseHash(hash) : decoy;
      if (stored.kind === "bcrypt") return (await import("bcryptjs")).compare(password, stored.text);
      return (await derivesTo(stored.key, bytesOf(password), stored.salt, stored.cost)) && stored !== decoy;
    },

    needsRehash(hash) {
      const stored = tryToParse(hash);
      if (stored?.kind !== "scrypt") return true;
      return workOf(stored.cost) < workOf(cost) || memoryOf(stored.cost) < memoryOf(cost);
    },
  };
}

/** A password often comes straight from a request's body, whatever its type says. */
function isUsable(password: unknown): boolean {
  return typeof password === "string" && password.length <= LONGEST_PASSWORD;
}

/** Keyboards send "é" as one character or as two, and both must open the same account. */
function bytesOf(password: string): Uint8Array {
  return new TextEncoder().encode(password.normalize("NFKC"));
}

function tryToParse(hash: string): ReturnType<typeof parseHash> | undefined {
  try {
    return parseHash(hash);
  } catch {
    return undefined;
  }
}
