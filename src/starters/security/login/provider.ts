import { decodeJwt } from "jose/jwt/decode";
import * as oauth from "oauth4webapi";
import type { Logger } from "../../../index.ts";
import { nameIn } from "../jwt/claims.ts";
import { callOptions, discover, keysAddressOf } from "../jwt/discovery.ts";
import { Fetched } from "../jwt/fetched.ts";
import { issuerKeys } from "../jwt/issuer-keys.ts";
import { issuerUnavailable } from "../jwt/unavailable.ts";
import { type Verifier, verifyToken } from "../jwt/verify.ts";
import type { Claims, Principal } from "../principal.ts";
import { ISSUER_ALGORITHMS } from "../settings.ts";
import type { ProviderSettings, Registration } from "./registrations.ts";

/** What ties the provider's answer to the browser that asked. */
export interface Attempt {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly redirectUri: string;
}

/** Its message is fit for the log, which the library's errors are not: they hold the provider's reply, tokens and all. */
export class LoginRefused extends Error {}

export function newAttempt(redirectUri: string): Attempt {
  const [state, nonce] = [oauth.generateRandomState(), oauth.generateRandomNonce()];
  return { state, nonce, verifier: oauth.generateRandomCodeVerifier(), redirectUri };
}

/** The code flow with one provider. With the scope `openid` it is OpenID Connect, and otherwise plain OAuth 2. */
export class Provider {
  readonly #registration: Registration;
  readonly #client: oauth.Client;
  readonly #isOpenId: boolean;
  readonly #server: Fetched<oauth.AuthorizationServer>;
  readonly #verifier: Verifier;
  readonly #callOptions: ReturnType<typeof callOptions>;

  constructor(registration: Registration, log: Logger) {
    const { provider, clientId, scopes } = registration;
    this.#registration = registration;
    this.#client = { client_id: clientId };
    this.#isOpenId = scopes.includes("openid");
    this.#server = new Fetched(() => describe(provider), log);
    const locateKeys = async (): Promise<URL> => provider.jwkSetUri ?? keysAddressOf(await this.#server.get());
    this.#verifier = issuerKeys(locateKeys, ISSUER_ALGORITHMS, log);
    this.#callOptions = callOptions(provider.tokenUri ?? new URL(provider.issuerUri as string));
  }

  async authorizationUrl({ state, nonce, verifier, redirectUri }: Attempt): Promise<string> {
    return withQuery((await this.#server.get()).authorization_endpoint as string, {
      response_type: "code",
      client_id: this.#client.client_id,
      redirect_uri: redirectUri,
      scope: this.#registration.scopes.join(" "),
      state,
      ...(this.#isOpenId && { nonce }),
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
  }

  /** Nothing if the provider has no such page, or is down: the application's own session ends either way. */
  async logoutUrl(back: string): Promise<string | undefined> {
    const address = (await this.#server.get().catch(() => undefined))?.end_session_endpoint;
    return address && withQuery(address, { client_id: this.#client.client_id, post_logout_redirect_uri: back });
  }

  /** Trades the code in the provider's answer for who has logged in. */
  async identify(answer: URLSearchParams, attempt: Attempt): Promise<Principal> {
    const { provider, scopes } = this.#registration;
    const { claims, granted } = await this.#exchange(answer, attempt).catch((error) =>
      Promise.reject(sanitized(error)),
    );
    const attribute = provider.userNameAttribute ?? "sub";
    const name = nameIn(claims, attribute);
    if (name === undefined) throw new LoginRefused(`the user has no claim "${attribute}". Set user-name-attribute.`);
    const scopeAuthorities = (granted?.split(/[ ,]/).filter(Boolean) ?? scopes).map((scope) => `SCOPE_${scope}`);
    return { name, authorities: [this.#isOpenId ? "OIDC_USER" : "OAUTH2_USER", ...scopeAuthorities], claims };
  }

  async #exchange(answer: URLSearchParams, attempt: Attempt): Promise<{ claims: Claims; granted?: string }> {
    const { state, nonce, verifier, redirectUri } = attempt;
    const hasIssuer = !!this.#registration.provider.issuerUri;
    const described = await this.#server.get();
    let server = described;
    // With no issuer-uri there is no name to compare, and the configured keys alone vouch for the provider.
    if (!hasIssuer) server = { ...server, issuer: answer.get("iss") ?? server.issuer };
    const code = oauth.validateAuthResponse(server, this.#client, answer, state);
    const response = await reached(
      oauth.authorizationCodeGrantRequest(
        server,
        this.#client,
        this.#proof(),
        code,
        redirectUri,
        verifier,
        this.#callOptions,
      ),
    );
    if (!hasIssuer) server = { ...server, issuer: (await issuerIn(response.clone())) ?? server.issuer };
    const checks = this.#isOpenId ? { expectedNonce: nonce, requireIdToken: true } : {};
    const tokens = await oauth.processAuthorizationCodeResponse(server, this.#client, response, checks);

    // Plain OAuth 2 names no issuer, and an application needs one to tell the users of two providers apart.
    const vouched = this.#isOpenId
      ? await verifyToken(tokens.id_token as string, [this.#verifier], { clockTolerance: 60 })
      : { iss: described.issuer };
    if (typeof vouched === "string") throw new LoginRefused(`its ID token was refused. ${vouched}`);
    return { claims: { ...(await this.#userInfo(server, tokens, vouched.sub)), ...vouched }, granted: tokens.scope };
  }

  async #userInfo(
    server: oauth.AuthorizationServer,
    tokens: oauth.TokenEndpointResponse,
    subject?: string,
  ): Promise<Claims> {
    // As in Spring, it is asked only if a scope promises more than the ID token has.
    const hasMore =
      !this.#isOpenId || this.#registration.scopes.some((scope) => /^(profile|email|address|phone)$/.test(scope));
    if (!server.userinfo_endpoint || !hasMore) return {};
    const response = await reached(oauth.userInfoRequest(server, this.#client, tokens.access_token, this.#callOptions));
    if (subject !== undefined) return oauth.processUserInfoResponse(server, this.#client, subject, response);
    if (response.ok) return (await response.json()) as Claims;
    throw new LoginRefused(`user-info-uri answered with the status ${response.status}.`);
  }

  #proof(): oauth.ClientAuth {
    const { method, clientSecret } = this.#registration;
    if (method === "none") return oauth.None();
    return method === "client_secret_post"
      ? oauth.ClientSecretPost(clientSecret)
      : oauth.ClientSecretBasic(clientSecret);
  }
}

/** What is configured outranks what is discovered, and with all that a login needs configured nothing is. */
async function describe(provider: ProviderSettings): Promise<oauth.AuthorizationServer> {
  const { issuerUri, authorizationUri, tokenUri, userInfoUri, jwkSetUri } = provider;
  const isComplete = authorizationUri && tokenUri && jwkSetUri;
  const found = issuerUri && !isComplete ? await discover(new URL(issuerUri)) : undefined;
  return {
    id_token_signing_alg_values_supported: [...ISSUER_ALGORITHMS],
    ...found,
    issuer: found?.issuer ?? issuerUri ?? (authorizationUri as URL).origin,
    authorization_endpoint: authorizationUri?.href ?? found?.authorization_endpoint,
    token_endpoint: tokenUri?.href ?? found?.token_endpoint,
    userinfo_endpoint: userInfoUri?.href ?? found?.userinfo_endpoint,
  };
}

async function issuerIn(tokenResponse: Response): Promise<string | undefined> {
  try {
    return decodeJwt(((await tokenResponse.json()) as { id_token: string }).id_token).iss;
  } catch {
    return undefined;
  }
}

/** Tells a provider that is down, where trying again helps, from one that says no. */
async function reached(call: Promise<Response>): Promise<Response> {
  const response = await call.catch((error: Error) => {
    throw error instanceof oauth.OperationProcessingError ? error : issuerUnavailable(new Error(error.message));
  });
  if (response.status < 500) return response;
  throw issuerUnavailable(new Error(`The provider answered with the status ${response.status}`));
}

function sanitized(error: Error & { readonly error?: unknown }): Error {
  if (error instanceof LoginRefused || "getResponse" in error) return error;
  // A parser's message quotes what it read, and the code in an answer is whatever the browser has sent.
  const message = error instanceof SyntaxError ? "the provider's reply is not JSON" : error.message;
  const code = typeof error.error === "string" && /^[\w.-]{1,64}$/.test(error.error) ? ` (${error.error})` : "";
  return new LoginRefused(message + code);
}

function withQuery(address: string, parameters: Readonly<Record<string, string>>): string {
  const url = new URL(address);
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  return url.href;
}
