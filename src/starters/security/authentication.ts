import type { Context } from "hono";
import { all, bean, logger, provider, Resources } from "../../index.ts";
import { contextPath } from "../../web/index.ts";
import type { Login } from "./login/login.ts";
import { PasswordEncoder } from "./passwords/index.ts";
import { type Principal, principalOf } from "./principal.ts";
import { Authenticator, type Rejection } from "./roles.ts";
import { hasIssuer, securitySettings } from "./settings.ts";

/** A caller, and the way by which they came in. */
export interface Caller {
  readonly principal: Principal;
  readonly through: Authenticator;
}

type Outcome = Caller | Rejection | undefined;

/** All of the application's ways in. */
export class Authentication {
  /** In the order in which they are asked. */
  readonly authenticators: Authenticator[];
  readonly login: Login | undefined;
  readonly #trustedOrigins: readonly URL[];
  readonly #outcomes = new WeakMap<Context, Promise<Outcome>>();

  constructor(authenticators: Authenticator[], login: Login | undefined, trustedOrigins: readonly URL[]) {
    this.authenticators = authenticators;
    this.login = login;
    this.#trustedOrigins = trustedOrigins;
  }

  /** The `WWW-Authenticate` of a request that has no caller. A 401 must have one, whatever the ways in are. */
  get challenge(): string {
    return [...new Set(this.authenticators.flatMap(({ challenge }) => challenge ?? []))].join(", ") || "Bearer";
  }

  /** As `identify`, for the actuator's routes, where the filter and the guard both ask about one request. */
  identifyOnce(c: Context): Promise<Outcome> {
    const outcome = this.#outcomes.get(c) ?? this.identify(c);
    this.#outcomes.set(c, outcome);
    return outcome;
  }

  /** The first authenticator that finds credentials decides. It throws if the request is forged. */
  async identify(c: Context): Promise<Outcome> {
    for (const through of this.authenticators) {
      const verdict = await through.authenticate(c);
      if (verdict === false) return { rejected: "The credentials are not valid." };
      if (!verdict) continue;
      if ("rejected" in verdict) return verdict;
      if (through.ambient) (await import("./csrf.ts")).refuseForgery(c, through.ambient, this.#trustedOrigins);
      return { principal: principalOf(verdict), through };
    }
    return undefined;
  }
}

/** It loads the ways in that are configured, and calls nobody. */
export const authentication = bean("authentication", {
  inject: [
    securitySettings,
    all(Authenticator),
    contextPath,
    Resources,
    provider(PasswordEncoder),
    logger("edgeboot.security"),
  ],
  async create(settings, own, base, resources, encoder, log) {
    const { oauth2, tokens, user, csrf } = settings;
    const { jwt } = oauth2.resourceserver;
    const authenticators = [...own];
    if (tokens.secret || tokens.privateKey) {
      authenticators.push(await (await import("./jwt/own-tokens.ts")).ownTokenAuthenticator(settings));
    }
    if (hasIssuer(jwt)) {
      authenticators.push(await (await import("./jwt/resource-server.ts")).resourceServer(jwt, resources, log));
    }
    if (user.password) authenticators.push((await import("./basic.ts")).basicAuthenticator(user, encoder));
    const hasClients = Object.keys(oauth2.client.registration).length > 0;
    const login = hasClients ? await (await import("./login/login.ts")).createLogin(settings, base, log) : undefined;
    if (login) authenticators.push(login.session);
    return new Authentication(authenticators, login, csrf.trustedOrigins);
  },
});
