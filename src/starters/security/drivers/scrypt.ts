// Web Crypto has only PBKDF2, which production Workers cap at a sixth of the iterations that OWASP asks for. All five
// runtimes have a native scrypt in node:crypto.

import { BootError } from "../../../index.ts";
import { memoryOf, type ScryptCost } from "../passwords/stored-hash.ts";

export async function deriveKey(
  password: Uint8Array,
  salt: Uint8Array,
  cost: ScryptCost,
  length: number,
): Promise<Uint8Array> {
  const { scrypt } = await loadCrypto();
  // The runtimes count a few blocks more than the table itself, and not all alike.
  const options = { N: 2 ** cost.logN, r: cost.r, p: cost.p, maxmem: memoryOf(cost) + 4 * 2 ** 20 };
  return new Promise((resolve, reject) => {
    scrypt(password, salt, length, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

/** The time that it takes does not tell how much of `key` was right. */
export async function derivesTo(
  key: Uint8Array,
  password: Uint8Array,
  salt: Uint8Array,
  cost: ScryptCost,
): Promise<boolean> {
  const { timingSafeEqual } = await loadCrypto();
  return timingSafeEqual(await deriveKey(password, salt, cost, key.length), key);
}

/** Imported late, so that a Worker which hashes no password needs no compatibility flag. */
async function loadCrypto(): Promise<typeof import("node:crypto")> {
  try {
    return await import("node:crypto");
  } catch (cause) {
    const description = "Hashing a password needs node:crypto, which this Worker does not have.";
    const action = 'Add to wrangler.toml:\ncompatibility_flags = ["nodejs_compat"]';
    throw new BootError({ code: "EB_NO_NODE_CRYPTO", description, action }, { cause });
  }
}
