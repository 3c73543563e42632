import { exportJWK } from "jose/key/export";
import { importJWK, importPKCS8, importSPKI, importX509 } from "jose/key/import";
import { invalidSetting } from "../faults.ts";
import { type Verifier, verifierOf } from "./verify.ts";

/** One for each kind of key, so the first that takes a key is its algorithm. */
const SIGNING_ALGORITHMS = ["RS256", "ES256", "ES384", "ES512", "EdDSA"];

export interface KeyPair {
  readonly signer: { readonly key: CryptoKey; readonly algorithm: string };
  readonly verifier: Verifier;
}

/** A variable often holds a key on one line, with `\n` for its line breaks. */
function unfolded(pem: string): string {
  return pem.replaceAll("\\n", "\n").trim();
}

/** A WebCrypto key serves one algorithm, so it is imported for each that it fits. */
async function importEach(algorithms: readonly string[], read: (algorithm: string) => Promise<CryptoKey>) {
  const attempts = await Promise.allSettled(algorithms.map(read));
  return attempts.flatMap((attempt, index) =>
    attempt.status === "fulfilled" && !isWeak(attempt.value)
      ? { key: attempt.value, algorithm: algorithms[index] as string }
      : [],
  );
}

function isWeak({ algorithm }: CryptoKey): boolean {
  return ((algorithm as { modulusLength?: number }).modulusLength ?? 2048) < 2048;
}

export async function readPublicKey(
  setting: string,
  text: string,
  algorithms: readonly string[] = SIGNING_ALGORITHMS,
): Promise<Verifier[]> {
  const pem = unfolded(text);
  const read = pem.startsWith("-----BEGIN CERTIFICATE") ? importX509 : importSPKI;
  const keys = await importEach(algorithms, (algorithm) => read(pem, algorithm));
  if (keys.length > 0) return keys.map(({ key, algorithm }) => verifierOf(key, [algorithm]));
  throw invalidSetting(
    `${setting} does not give a public key for ${algorithms.join(" or ")}.`,
    "Give PEM that begins with BEGIN PUBLIC KEY or BEGIN CERTIFICATE. An RSA key needs 2048 bits or more.",
  );
}

export async function readKeyPair(setting: string, text: string): Promise<KeyPair> {
  const pem = unfolded(text);
  const [signer] = await importEach(SIGNING_ALGORITHMS, (algorithm) =>
    importPKCS8(pem, algorithm, { extractable: true }),
  );
  if (!signer) {
    throw invalidSetting(
      `${setting} is not a private key in PKCS #8, or is an RSA key of less than 2048 bits.`,
      "`openssl genpkey -algorithm ed25519` makes one, and `openssl pkcs8 -topk8 -nocrypt` converts one.",
    );
  }
  const { kty, crv, x, y, n, e } = await exportJWK(signer.key);
  const key = (await importJWK({ kty, crv, x, y, n, e }, signer.algorithm)) as CryptoKey;
  return { signer, verifier: verifierOf(key, [signer.algorithm]) };
}
