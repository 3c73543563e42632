// Nothing but re-exports, so that a bundle holds only what the application uses.
export { type AccessRule, accessRules } from "./access/access-rules.ts";
export { allow } from "./access/allow.ts";
export type { Requirement } from "./access/requirement.ts";
export { type GuardedRoute, RouteAccess } from "./access/route-access-token.ts";
export { authenticator } from "./authenticator.ts";
export { CurrentPrincipal } from "./current-principal.ts";
export { Tokens } from "./jwt/tokens.ts";
export { PasswordEncoder } from "./passwords/index.ts";
export { type Identity, type Principal, principal } from "./principal.ts";
export { type Quota, type RateLimit, type RateLimitOptions, RateLimitStore, rateLimit } from "./rate-limit/index.ts";
/** @internal */
export type { CountingFilterDefinition } from "./rate-limit/rate-limit.ts";
export { requirePrincipal } from "./require-principal.ts";
export { security } from "./starter.ts";
