// The keys by which the starter finds the application's parts. What makes those stays out unless it is used.

import type { Context } from "hono";
import { token } from "../../index.ts";
import type { Rule } from "./access/access-rules.ts";
import type { Identity, Principal } from "./principal.ts";

/** Credentials that were offered and are not accepted. */
export interface Rejection {
  /** For the client, so it quotes nothing of the credentials. */
  readonly rejected: string;
  readonly challenge?: string;
}

export type Verdict = Identity | Rejection | false | null | undefined;

/** A Security Scheme Object of OpenAPI. */
export type SecurityScheme = Readonly<Record<string, unknown>>;

/** One way in. */
export interface Authenticator {
  readonly name: string;
  /** Its part of `WWW-Authenticate`. */
  readonly challenge?: string;
  readonly openApi?: SecurityScheme;
  /** How a browser may come to send these credentials by itself, which exposes them to request forgery. */
  readonly ambient?: "cookie" | "remembered";
  authenticate(c: Context): Verdict | Promise<Verdict>;
}

export const Authenticator = token<Authenticator>("authenticator");

export const AccessRules = token<readonly Rule[]>("accessRules");

export const PrincipalHolder = token<{ set(principal: Principal): Promise<void> }>("principalHolder");
