import type { JSONWebKeySet } from "jose";
import { JWKSNoMatchingKey } from "jose/errors";
import { createLocalJWKSet } from "jose/jwks/local";
import type { JWTVerifyGetKey } from "jose/jwt/verify";
import type { Logger } from "../../../index.ts";
import { CALL_TIMEOUT } from "../settings.ts";
import { Fetched } from "./fetched.ts";
import type { Verifier } from "./verify.ts";

/** An issuer's tokens have a few headers between them, and a client can invent any number. */
const MOST_HEADERS = 32;

interface KeySet {
  readonly find: JWTVerifyGetKey;
  /** What `find` has given, by a token's encoded header. jose copies each token before it asks a function for the key. */
  readonly byHeader: Map<string, CryptoKey>;
}

/**
 * Finds a token's key among those that an issuer publishes. jose's own remote set asks again for each request while the
 * issuer is down, and drops its keys then.
 */
export function issuerKeys(locate: () => Promise<URL>, algorithms: readonly string[], log: Logger): Verifier {
  let address: URL | undefined;
  const published = new Fetched(async (): Promise<KeySet> => {
    address ??= await locate();
    return { find: await fetchKeys(address), byHeader: new Map() };
  }, log);

  const search: JWTVerifyGetKey = async (header, token) => {
    const known = published.fresh;
    const keys = known ?? (await published.get());
    try {
      const key = (await keys.find(header, token)) as CryptoKey;
      if (keys.byHeader.size < MOST_HEADERS) keys.byHeader.set(token.protected as string, key);
      return key;
    } catch (error) {
      if (!(error instanceof JWKSNoMatchingKey) || (!known && published.fresh)) throw error;
      // The issuer may have begun to sign with a new key.
      return (await published.renew()).find(header, token);
    }
  };
  return {
    algorithms: [...algorithms],
    keyFor: (token) => published.fresh?.byHeader.get(token.slice(0, token.indexOf("."))) ?? search,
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
