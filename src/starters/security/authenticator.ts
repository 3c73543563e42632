import type { Context } from "hono";
import { type BeanDefinition, bean, type DefinitionOptions, type Injectable, type Injected } from "../../index.ts";
import type { Identity } from "./principal.ts";
import { Authenticator, type SecurityScheme } from "./roles.ts";
import { security } from "./starter.ts";

type Answer = Identity | false | null | undefined;

export interface AuthenticatorOptions<I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Gives the caller, `false` for wrong credentials, or nothing if the request has none of this kind. */
  readonly authenticate: (c: Context, ...beans: Injected<I>) => Answer | Promise<Answer>;
  /** What a 401 names in `WWW-Authenticate`, such as `ApiKey`. */
  readonly challenge?: string;
  /** The security scheme for the OpenAPI document, such as `{ type: "apiKey", in: "header", name: "X-API-Key" }`. */
  readonly openApi?: SecurityScheme;
  /** Set it if the credentials are in a cookie, so that requests from other sites cannot use them. */
  readonly usesCookie?: boolean;
}

/**
 * Adds a way in, which is asked before the configured ones. It brings the `security` starter along.
 *
 * @example
 * authenticator("apiKey", {
 *   inject: [keys],
 *   async authenticate(c, keys) {
 *     const key = c.req.header("X-API-Key");
 *     return key === undefined ? undefined : ((await keys.ownerOf(key)) ?? false);
 *   },
 * });
 */
export function authenticator<const I extends readonly Injectable[] = []>(
  name: string,
  { authenticate, challenge, openApi, usesCookie, ...options }: AuthenticatorOptions<I>,
): BeanDefinition {
  return bean(name, {
    ...options,
    provides: [Authenticator],
    starters: [security],
    create: (...beans): Authenticator => ({
      name,
      challenge,
      openApi,
      ambient: usesCookie ? "cookie" : undefined,
      async authenticate(c) {
        const answer = await authenticate(c, ...(beans as Injected<I>));
        // Only these members, since the answer may be a whole row of a table.
        return answer && { name: answer.name, authorities: answer.authorities, claims: answer.claims };
      },
    }),
  });
}
