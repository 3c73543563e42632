import type { JWTPayload, JWTVerifyOptions } from "jose";
import { JOSEError } from "jose/errors";
import { type JWTVerifyGetKey, jwtVerify } from "jose/jwt/verify";
import type { Rejection } from "../roles.ts";

/** Servers refuse longer headers, and on the platforms that do not, parsing one is not worth the time. */
const LONGEST_TOKEN = 16 * 1024;

const NOT_SIGNED = "The token's signature is not valid.";
const MALFORMED = "The token is malformed.";

// jose's own errors hold the claims, and some of their messages quote the token's header. So none is passed on.
const BY_CODE: Readonly<Record<string, string>> = {
  ERR_JWT_EXPIRED: "The token has expired.",
  ERR_JOSE_ALG_NOT_ALLOWED: "The token's algorithm is not accepted.",
  ERR_JWS_SIGNATURE_VERIFICATION_FAILED: NOT_SIGNED,
  ERR_JWKS_NO_MATCHING_KEY: "The token's key is not one of the issuer's.",
};

const BY_CLAIM: Readonly<Record<string, string>> = {
  iss: "The token is from another issuer.",
  aud: "The token is for another audience.",
  nbf: "The token is not valid yet.",
  exp: "The token has no expiry.",
};

/** The way to a key, and the algorithms that it may stand for. */
export interface Verifier {
  keyFor(token: string): CryptoKey | JWTVerifyGetKey;
  readonly algorithms: string[];
}

export function verifierOf(key: CryptoKey, algorithms: string[]): Verifier {
  return { keyFor: () => key, algorithms };
}

type Checks = Pick<JWTVerifyOptions, "issuer" | "audience" | "clockTolerance">;

/** The claims of a token that one of the keys has signed, or in words why it is not accepted. */
export async function verifyToken(
  token: string,
  verifiers: Iterable<Verifier>,
  checks: Checks,
): Promise<JWTPayload | string> {
  if (token.length > LONGEST_TOKEN) return MALFORMED;
  const { issuer, audience, clockTolerance } = checks;
  let reason: string | undefined;
  for (const { keyFor, algorithms } of verifiers) {
    try {
      const options = { issuer, audience, clockTolerance, algorithms, requiredClaims: ["exp"] };
      return (await jwtVerify(token, keyFor(token) as JWTVerifyGetKey, options)).payload;
    } catch (error) {
      if (!(error instanceof JOSEError)) throw error;
      if (error.code === "ERR_JWKS_MULTIPLE_MATCHING_KEYS")
        return verifyToken(token, await candidatesOf(error, algorithms), checks);
      const own = BY_CODE[error.code] ?? BY_CLAIM[(error as { claim?: string }).claim ?? ""] ?? MALFORMED;
      // A fault in the claims means that the signature was good.
      if (error.code.startsWith("ERR_JWT_")) return own;
      if (reason !== NOT_SIGNED) reason = own;
    }
  }
  return reason ?? NOT_SIGNED;
}

/** For a token that names no key, jose gives all that could have signed it. */
async function candidatesOf(error: JOSEError, algorithms: string[]): Promise<Verifier[]> {
  const candidates: Verifier[] = [];
  for await (const key of error as unknown as AsyncIterable<CryptoKey>) candidates.push(verifierOf(key, algorithms));
  return candidates;
}

/** As RFC 6750 words it. */
export function invalidToken(scheme: string, reason: string): Rejection {
  return { rejected: reason, challenge: `${scheme} error="invalid_token", error_description="${reason}"` };
}
