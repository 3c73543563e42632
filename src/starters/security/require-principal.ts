import type { Context } from "hono";
import { unauthorized } from "./access/refusals.ts";
import { type Claims, type Principal, principal, visitOf } from "./principal.ts";

/**
 * The caller of a route that is not open, with no `undefined` to handle. Without one the request gets 401.
 *
 * @example
 * new Hono().get("/me", (c) => c.json({ email: requirePrincipal<{ email: string }>(c).claims.email }));
 */
export function requirePrincipal<C = Claims>(c: Context): Principal<C> {
  const caller = principal<C>(c);
  if (caller) return caller;
  throw unauthorized(c, visitOf(c).challenge);
}
