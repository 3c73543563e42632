import { type BeanDefinition, bean } from "../../../index.ts";
import type { Identity, Principal } from "../principal.ts";
import { securitySettings } from "../settings.ts";

export interface TokenOptions {
  /** In milliseconds. The default is `boot.security.tokens.lifetime`. */
  readonly lifetime?: number;
  /** For a token that is not a login, such as the one in a link that resets a password. It lets nobody in. */
  readonly purpose?: string;
}

/** The application's own signed tokens. */
export interface Tokens {
  /** A JWT that lets its holder in as this caller. Whoever holds it can read the claims. */
  issue(identity: Identity, options?: TokenOptions): Promise<string>;
  /** The caller that a token was issued for, or `undefined` if it is not valid for that purpose. */
  verify(token: string, options?: Pick<TokenOptions, "purpose">): Promise<Principal | undefined>;
}

/**
 * Injects what issues and verifies tokens, with `boot.security.tokens.secret` or `private-key`.
 *
 * @example
 * bean("signIn", { inject: [Tokens], create: (tokens) => (user: User) => tokens.issue({ name: user.id }) });
 */
export const Tokens: BeanDefinition<Tokens> = /* @__PURE__ */ bean("tokens", {
  anonymous: true,
  inject: [securitySettings],
  create: async ({ tokens }) => (await import("./own-tokens.ts")).createTokens(tokens),
});
