import type { Context } from "hono";
import { BootError } from "../../index.ts";
import type { Demand } from "./access/requirement.ts";

/** What is known of a caller besides the name and the authorities, such as the members of a token. */
export type Claims = Readonly<Record<string, unknown>>;

/** Who is calling. */
export interface Principal<C = Claims> {
  readonly name: string;
  /** What the caller has been granted, such as `SCOPE_orders:read` or `ROLE_ADMIN`. */
  readonly authorities: readonly string[];
  readonly claims: C;
}

/** A caller, of whom only the name has to be stated. */
export type Identity = Pick<Principal, "name"> & Partial<Principal<object>>;

/** What the starter's filter knows of a request that it has let in. */
export interface Visit {
  readonly principal: Principal | undefined;
  /** What it has already held the request against. */
  readonly demands: readonly Demand[];
  /** The `WWW-Authenticate` for a 401. */
  readonly challenge: string;
  /** Throws the 401 or the 403 unless the caller meets a further demand. */
  require(demand: Demand): Promise<void>;
}

/** On the context itself: a `WeakMap` with an entry for each request would slow the garbage collector. */
const VISIT = Symbol.for("edgeboot.visit");

type Visited = Context & { [VISIT]?: Visit };

export function beginVisit(c: Visited, visit: Visit): void {
  c[VISIT] = visit;
}

export function visitOf(c: Visited): Visit {
  const visit = c[VISIT];
  if (visit) return visit;
  throw new BootError({
    code: "EB_SECURITY_MISSING",
    description: "A request asked for its caller, but the security starter has not seen it.",
    action: 'List `security` from "edgeboot/security" in the starters. In a filter, keep the order above -1000.',
  });
}

/**
 * The caller of a request, or `undefined` on an open route that was called without credentials.
 *
 * @example
 * new Hono().get("/", allow("anyone"), (c) => c.text(`Hello, ${principal(c)?.name ?? "stranger"}`));
 */
export function principal<C = Claims>(c: Context): Principal<C> | undefined {
  return visitOf(c).principal as Principal<C> | undefined;
}

/** An authenticator in plain JavaScript must not let somebody in by giving a wrong shape. */
export function principalOf({ name, authorities = [], claims = {} }: Identity): Principal {
  if (typeof name === "string" && name !== "" && Array.isArray(authorities)) {
    return { name, authorities, claims: claims as Claims };
  }
  throw new TypeError("A caller needs a name that is not empty, and authorities that are a list of strings");
}
