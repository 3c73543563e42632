import type { MiddlewareHandler } from "hono";
import type { BeanType } from "../../../index.ts";
import type { Routing } from "../../../web/index.ts";
import { managementRouteOf } from "../../actuator/index.ts";
import type { Authentication } from "../authentication.ts";
import { beginVisit } from "../principal.ts";
import type { PrincipalHolder } from "../roles.ts";
import { managementRequirement } from "./management.ts";
import { type Demand, isMet } from "./requirement.ts";
import type { RuleBook } from "./rule-book.ts";

const loadTurnAway = () => import("./turn-away.ts");

/** Finds out who is calling, and lets the request go on only if it meets all that is demanded of it. */
export function gate(
  authentication: Authentication,
  demandsOf: RuleBook,
  routing: Routing,
  holder: BeanType<typeof PrincipalHolder> | undefined,
): MiddlewareHandler {
  const { login, challenge } = authentication;

  return async (c, next) => {
    const loginStep = login?.answer(c);
    if (loginStep) return loginStep;

    const ahead = routing.ahead(c);
    const last = ahead.at(-1);
    const management = managementRouteOf(last?.handler);
    const fallback = management ? await managementRequirement(management, c) : "authenticated";
    const isFile = last?.role === "middleware" && (await routing.hasGuardedFile(c));
    const demands = demandsOf(c, ahead, fallback, isFile);
    // The actuator's own token is in the same header, and a probe must not wait for an issuer.
    const needsNoCaller = management && demands.every(({ requirement }) => requirement === "anyone");
    const caller = needsNoCaller
      ? undefined
      : await (management ? authentication.identifyOnce(c) : authentication.identify(c));
    if (caller && "rejected" in caller) throw (await loadTurnAway()).refusal(c, authentication, caller);
    const principal = caller?.principal;

    const require = async (demand: Demand): Promise<void> => {
      if (!(await isMet(demand, principal, c))) throw (await loadTurnAway()).refusal(c, authentication, caller);
    };
    beginVisit(c, { principal, demands, challenge, require });
    if (holder && principal) await holder.set(principal);

    for (const demand of demands) {
      const verdict = isMet(demand, principal, c);
      if (verdict !== true && !(await verdict))
        return (await loadTurnAway()).turnAway(c, authentication, caller, routing);
    }
    // Asked first: Deno closes a request that it has upgraded, and the reply to one cannot be copied.
    const isByCookie = caller?.through.ambient === "cookie" && !c.req.header("Upgrade");
    await next();
    // Unlike `Authorization`, a cookie does not keep a shared cache from storing the reply.
    if (isByCookie && !c.res.headers.has("Cache-Control")) c.header("Cache-Control", "private, no-cache");
    return undefined;
  };
}
