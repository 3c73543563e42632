import { type BeanType, properties, setting } from "../../index.ts";

const { boolean, duration, list, map, object, optional, secret, string, url } = setting;

const text = optional(string());
const address = optional(url());

const ASYMMETRIC = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"] as const;

/** The algorithms that an issuer's published keys can stand for. */
export const ISSUER_ALGORITHMS: readonly string[] = ASYMMETRIC;

// Here, because on Workers a file that two lazy modules share is one more module for the first token to load.
export const JWT_PREFIX = "boot.security.oauth2.resourceserver.jwt";
/** How long an issuer has for one answer. */
export const CALL_TIMEOUT = 5_000;
/** How long an issuer that has failed is left alone. */
export const PAUSE_AFTER_FAILURE = 2_000;

const authorityClaims = {
  authoritiesClaimName: text,
  authoritiesClaimExpressions: list(string(), []),
  authoritiesClaimDelimiter: string(" "),
  authorityPrefix: string("SCOPE_"),
};

const jwt = object({
  // Not a URL, which would gain a slash: a token's `iss` has to equal it as it is written.
  issuerUri: text,
  jwkSetUri: address,
  publicKeyLocation: text,
  publicKey: text,
  jwsAlgorithms: list(setting.enum(ASYMMETRIC), ["RS256"]),
  audiences: list(string(), []),
  principalClaimName: string("sub"),
  ...authorityClaims,
  header: text,
  clockSkew: duration("60s"),
});

const registration = object({
  provider: text,
  clientId: string(),
  clientSecret: optional(secret()),
  clientName: text,
  clientAuthenticationMethod: text,
  authorizationGrantType: string("authorization_code"),
  redirectUri: string("{baseUrl}/login/oauth2/code/{registrationId}"),
  scope: optional(list(string())),
});

const provider = object({
  issuerUri: text,
  authorizationUri: address,
  tokenUri: address,
  userInfoUri: address,
  jwkSetUri: address,
  userNameAttribute: text,
});

/** No condition reads these, so a secret that only the deployment has leaves the start planned. */
export const securitySettings = properties("boot.security", {
  oauth2: object({
    resourceserver: object({ jwt }),
    client: object({ registration: map(registration, {}), provider: map(provider, {}) }),
  }),
  tokens: object({
    secret: optional(secret()),
    previousSecret: optional(secret()),
    privateKey: optional(secret()),
    previousKey: optional(secret()),
    issuer: string("self"),
    lifetime: duration("1h"),
    scheme: string("Bearer"),
  }),
  user: object({ name: string("user"), password: optional(secret()), roles: list(string(), []) }),
  session: object({
    secret: optional(secret()),
    previousSecret: optional(secret()),
    timeout: duration("8h"),
    cookieName: string("session"),
    claims: optional(list(string())),
  }),
  login: object({ page: text, afterLogout: text, providerLogout: boolean(false), ...authorityClaims }),
  csrf: object({ trustedOrigins: list(url(), []) }),
});

export type SecuritySettings = BeanType<typeof securitySettings>;
export type JwtSettings = SecuritySettings["oauth2"]["resourceserver"]["jwt"];
export type ClientSettings = SecuritySettings["oauth2"]["client"];

export function hasIssuer({ issuerUri, jwkSetUri, publicKey, publicKeyLocation }: JwtSettings): boolean {
  return !!(issuerUri || jwkSetUri || publicKey || publicKeyLocation);
}

/** Whether the issuer's tokens come as `Authorization: Bearer`, and not in a proxy's header. */
export function readsAuthorization({ header }: JwtSettings): boolean {
  return !header || header.toLowerCase() === "authorization";
}
