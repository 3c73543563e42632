import type { JSONWebKeySet } from "jose";
import { JWKSNoMatchingKey } from "jose/errors";
import { createLocalJWKSet } from "jose/jwks/local";
import type { JWTVerifyGetKey } from "jose/jwt/verify";
import type { Logger } from "../../../index.ts";
import { CALL_TIMEOUT, Fetched } from "./fetched.ts";

/**
 * Finds a token's key among those that an issuer publishes. jose's own remote set asks again for each request while the
 * issuer is down, and drops its keys then.
 */
export function issuerKeys(locate: () => Promise<URL>, log: Logger): JWTVerifyGetKey {
  let address: URL | undefined;
  const published = new Fetched(async () => {
    address ??= await locate();
    return fetchKeys(address);
  }, log);

  return async (header, token) => {
    const known = published.fresh;
    const keys = known ?? (await published.get());
    try {
      return await keys(header, token);
    } catch (error) {
      if (!(error instanceof JWKSNoMatchingKey) || (!known && published.fresh)) throw error;
      // The issuer may have begun to sign with a new key.
      return (await published.renew())(header, token);
    }
  };
}

async function fetchKeys(address: URL): Promise<JWTVerifyGetKey> {
  try {
    const headers = { Accept: "application/json, application/jwk-set+json" };
    const response = await fetch(address, { headers, redirect: "manual", signal: AbortSignal.timeout(CALL_TIMEOUT) });
    const text = await response.text();
    if (response.status !== 200) throw new Error(`The answer had the status ${response.status}`);
    return createLocalJWKSet(JSON.parse(text) as JSONWebKeySet);
  } catch (cause) {
    throw new Error(`The keys at ${address} could not be read: ${(cause as Error).message}`, { cause });
  }
}
