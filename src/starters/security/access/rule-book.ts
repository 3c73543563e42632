import type { Context } from "hono";
import { type MatchedEntry, type PathMatcher, type RouteEntry, Routing } from "../../../web/index.ts";
import type { Rule } from "./access-rules.ts";
import { type Demand, type Requirement, requirementOf } from "./requirement.ts";

/**
 * Gives all that a request has to meet. `fallback` holds unless a rule or the route surely speaks for the request. An
 * `allow` does not speak for a file, which belongs to no routes bean.
 */
export type RuleBook = (c: Context, ahead: readonly MatchedEntry[], fallback: Requirement, isFile: boolean) => Demand[];

export async function ruleBook(rules: readonly Rule[], routing: Routing): Promise<RuleBook> {
  const matchers: [Rule, PathMatcher][] = [];
  for (const rule of rules) matchers.push([rule, await routing.matcher(rule.paths)]);

  return ({ req: { method, path } }, ahead, fallback, isFile) => {
    const demands: Demand[] = [];
    let isDecided = false;
    for (const [{ methods, requirement }, { mayMatch, surelyMatches }] of matchers) {
      const params = (methods.length === 0 || methods.includes(method)) && mayMatch(path);
      if (!params) continue;
      demands.push({ requirement, params: () => params });
      // Where Hono's routers disagree on the pattern, the request has to meet the rules after it too.
      isDecided = surelyMatches(path);
      if (isDecided) break;
    }
    for (const entry of ahead) {
      const requirement = entry.role === "middleware" && requirementOf(entry.handler);
      if (!requirement) continue;
      demands.push({ requirement, params: entry.params, source: entry.handler });
      isDecided ||= !isFile && speaksFor(entry, ahead);
    }
    return isDecided ? demands : [...demands, { requirement: fallback }];
  };
}

/**
 * Whether an `allow` was meant for what answers at the end of a request's way. Hono's `use` also reaches the routes of
 * later beans, which it must not open. And a handler that takes `next` may answer by itself, as a mounted app's does: so
 * `allow` on `/*` does not speak for a request that has first passed one on `/reports`.
 */
export function speaksFor(mark: RouteEntry, way: readonly RouteEntry[]): boolean {
  const last = way.at(-1) as RouteEntry;
  const before = way.slice(0, way.indexOf(mark));
  return (
    mark.bean === last.bean &&
    before.every(({ role, path }) => role === "filter" || Routing.takesAllOf(path, last.path))
  );
}
