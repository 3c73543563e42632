import type { Resources } from "../../../index.ts";
import { invalidSetting } from "../faults.ts";
import { JWT_PREFIX, type JwtSettings } from "../settings.ts";
import { readPublicKey } from "./pem.ts";
import type { Verifier } from "./verify.ts";

/** The issuer's key where the configuration has it, as text or as a file. */
export function configuredKey(settings: JwtSettings, resources: Resources): Promise<Verifier[]> {
  const { publicKey, publicKeyLocation = "", jwsAlgorithms } = settings;
  if (publicKey) return readPublicKey(`${JWT_PREFIX}.public-key`, publicKey, jwsAlgorithms);
  const key = `${JWT_PREFIX}.public-key-location`;
  const text = resources.text(publicKeyLocation.replace(/^(classpath:\/?|file:)/, ""));
  if (text !== undefined) return readPublicKey(key, text, jwsAlgorithms);
  throw invalidSetting(
    `${key} is ${JSON.stringify(publicKeyLocation)}, and the application has no such file.`,
    "The build packages *.pub and *public*.pem, in the root or one folder down. " +
      `Name the file so, or put the key itself in ${JWT_PREFIX}.public-key.`,
  );
}
