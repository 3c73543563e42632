import { invalidSetting } from "../faults.ts";
import type { SecuritySettings } from "../settings.ts";
import { missingSecret, secretBytes } from "../signing-settings.ts";
import type { KeyPair } from "./pem.ts";
import { type Verifier, verifierOf } from "./verify.ts";

export const TOKENS_PREFIX = "boot.security.tokens";

export interface OwnKeys {
  readonly signer: KeyPair["signer"];
  /** The signer's first, then those from before a rotation. */
  readonly verifiers: readonly Verifier[];
}

/** `Tokens` and the authenticator are separate beans, and get the same settings. */
const imported = new WeakMap<object, OwnKeys>();

/** The keys of the application's own tokens. */
export async function ownKeys(settings: SecuritySettings["tokens"]): Promise<OwnKeys> {
  const keys = imported.get(settings) ?? (await importKeys(settings));
  imported.set(settings, keys);
  return keys;
}

async function importKeys(settings: SecuritySettings["tokens"]): Promise<OwnKeys> {
  const { previousSecret, previousKey } = settings;
  const { signer, verifier } = await currentPair(settings);
  const verifiers = [verifier];
  if (previousSecret) verifiers.push((await secretPair("previous-secret", previousSecret)).verifier);
  if (previousKey) verifiers.push(...(await verifiersOf(previousKey)));
  return { signer, verifiers };
}

async function currentPair({ secret, privateKey }: SecuritySettings["tokens"]): Promise<KeyPair> {
  if (secret && privateKey) {
    throw invalidSetting(
      `Both ${TOKENS_PREFIX}.secret and private-key are set, and only one can sign.`,
      "Move the older one to previous-secret or previous-key.",
    );
  }
  if (privateKey) return (await import("./pem.ts")).readKeyPair(`${TOKENS_PREFIX}.private-key`, privateKey);
  if (secret) return secretPair("secret", secret);
  throw missingSecret(`${TOKENS_PREFIX}.secret`, "a bean injects Tokens, which signs with it");
}

async function secretPair(name: string, secret: string): Promise<KeyPair> {
  const bytes = secretBytes(`${TOKENS_PREFIX}.${name}`, secret);
  const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign", "verify"]);
  return { signer: { key, algorithm: "HS256" }, verifier: verifierOf(key, ["HS256"]) };
}

/** The old private key can just be moved there, and its public half is enough. */
async function verifiersOf(pem: string): Promise<Verifier[]> {
  const { readKeyPair, readPublicKey } = await import("./pem.ts");
  const setting = `${TOKENS_PREFIX}.previous-key`;
  return pem.includes("PRIVATE KEY") ? [(await readKeyPair(setting, pem)).verifier] : readPublicKey(setting, pem);
}
