import { decodeJwt } from "jose/jwt/decode";
import { credentialsOf } from "../credentials.ts";
import { httpName } from "../faults.ts";
import { type Principal, principalOf } from "../principal.ts";
import type { Authenticator } from "../roles.ts";
import { hasIssuer, readsAuthorization, type SecuritySettings } from "../settings.ts";
import { lifetimeOf } from "../signing-settings.ts";
import { nameIn } from "./claims.ts";
import { type OwnKeys, ownKeys, TOKENS_PREFIX } from "./own-keys.ts";
import type { Tokens } from "./tokens.ts";
import { invalidToken, verifyToken } from "./verify.ts";

export async function createTokens(settings: SecuritySettings["tokens"]): Promise<Tokens> {
  const { issuer } = settings;
  const keys = await ownKeys(settings);
  const usualLifetime = lifetimeOf(`${TOKENS_PREFIX}.lifetime`, settings.lifetime);
  return {
    async issue(identity, { lifetime, purpose } = {}) {
      const { name, authorities, claims } = principalOf(identity);
      const { SignJWT } = await import("jose/jwt/sign");
      const iat = Math.floor(Date.now() / 1000);
      const exp = iat + (lifetime === undefined ? usualLifetime : lifetimeOf("A token's lifetime", lifetime));
      // These come last, so that no claim that a user has chosen can stand in for one.
      const registered = { iss: issuer, sub: name, aud: purpose, iat, exp, authorities: [...authorities] };
      return new SignJWT({ ...claims, ...registered })
        .setProtectedHeader({ alg: keys.signer.algorithm, typ: "JWT" })
        .sign(keys.signer.key);
    },
    async verify(token, { purpose } = {}) {
      const outcome = typeof token === "string" ? await read(token, keys, issuer, purpose) : undefined;
      return typeof outcome === "object" ? outcome : undefined;
    },
  };
}

/** Where a resource server reads the same header, a token that names another issuer is left to that. */
export async function ownTokenAuthenticator({ tokens, oauth2 }: SecuritySettings): Promise<Authenticator> {
  const { issuer } = tokens;
  const { jwt } = oauth2.resourceserver;
  const scheme = httpName(`${TOKENS_PREFIX}.scheme`, tokens.scheme);
  const isBearer = scheme.toLowerCase() === "bearer";
  const sharesHeader = isBearer && hasIssuer(jwt) && readsAuthorization(jwt);
  const keys = await ownKeys(tokens);
  return {
    name: "token",
    challenge: scheme,
    openApi: isBearer
      ? { type: "http", scheme: "bearer", bearerFormat: "JWT" }
      : { type: "apiKey", in: "header", name: "Authorization", description: `${scheme} <token>` },
    async authenticate(c) {
      const token = credentialsOf(c, scheme);
      if (token === undefined || (sharesHeader && claimedIssuerOf(token) !== issuer)) return undefined;
      const outcome = await read(token, keys, issuer);
      return typeof outcome === "string" ? invalidToken(scheme, outcome) : outcome;
    },
  };
}

/** The caller that a token stands for, or in words why it does not. */
async function read(token: string, keys: OwnKeys, issuer: string, purpose?: string): Promise<Principal | string> {
  const claims = await verifyToken(token, keys.verifiers, { issuer });
  if (typeof claims === "string") return claims;
  if (claims.aud !== purpose) return "The token is for another purpose.";
  const name = nameIn(claims, "sub");
  if (name === undefined) return "The token does not name its caller.";
  return { name, authorities: Array.isArray(claims.authorities) ? claims.authorities : [], claims };
}

function claimedIssuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}
