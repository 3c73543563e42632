import type { MiddlewareHandler } from "hono";
import { visitOf } from "../principal.ts";
import { REQUIREMENT, type Requirement } from "./requirement.ts";
import { checkRequirement } from "./well-formed.ts";

/**
 * Says who may call a route, in the place of the default. It stands among the route's middleware, or in `use` for
 * several routes.
 *
 * @example
 * new Hono().get("/", allow("anyone"), list).delete("/:id", allow({ authority: "ROLE_ADMIN" }), remove);
 */
export function allow(requirement: Requirement): MiddlewareHandler<Record<never, never>> {
  checkRequirement(requirement, "allow()");
  const middleware: MiddlewareHandler = (c, next) => {
    const visit = visitOf(c);
    // The filter has seen it coming, unless another middleware wraps it.
    const isJudged = visit.demands.some((demand) => demand.source === middleware);
    return isJudged ? next() : visit.require({ requirement }).then(next);
  };
  return Object.assign(middleware, { [REQUIREMENT]: requirement });
}
