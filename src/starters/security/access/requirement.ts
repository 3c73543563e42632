import type { Context } from "hono";
import type { Principal } from "../principal.ts";

/**
 * Who may call. Of several authorities, one is enough. A function is only asked about an authenticated caller, and only
 * `true` admits.
 */
export type Requirement<Beans extends readonly unknown[] = []> =
  | "anyone"
  | "authenticated"
  | "nobody"
  | { readonly authority: string | readonly string[] }
  | ((principal: Principal, c: Context, ...beans: Beans) => boolean | Promise<boolean>);

/** A requirement that holds for one request. */
export interface Demand {
  readonly requirement: Requirement;
  /** The parameters of the pattern that it was stated on. */
  params?(): Record<string, string>;
  /** The middleware that stated it, if no rule did. */
  readonly source?: object;
}

/** Where a middleware that `allow` made shows its requirement. */
export const REQUIREMENT = Symbol.for("edgeboot.requirement");

export function requirementOf(handler: object): Requirement | undefined {
  return (handler as { [REQUIREMENT]?: Requirement })[REQUIREMENT];
}

/** Only a function makes it wait. */
export function isMet(demand: Demand, principal: Principal | undefined, c: Context): boolean | Promise<boolean> {
  const { requirement, params } = demand;
  if (requirement === "anyone") return true;
  if (!principal || requirement === "nobody") return false;
  if (requirement === "authenticated") return true;
  if (typeof requirement !== "function") {
    const { authority } = requirement;
    const isHeld = (name: string): boolean => principal.authorities.includes(name);
    return typeof authority === "string" ? isHeld(authority) : authority.some(isHeld);
  }
  return withParams(c, params?.(), () => requirement(principal, c)).then((answer) => answer === true);
}

/** Lets code that the filter runs ahead of its place find that place's parameters in `c.req.param`. */
export async function withParams<T>(c: Context, params: Record<string, string> | undefined, work: () => T) {
  if (!params) return work();
  const { param } = c.req;
  c.req.param = ((name?: string) => (name === undefined ? params : params[name])) as typeof param;
  try {
    return await work();
  } finally {
    c.req.param = param;
  }
}
