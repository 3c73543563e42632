import type { Result, Router } from "hono/router";
import { splitRoutingPath } from "hono/utils/url";
import { ownerOf } from "./endpoints.ts";
import { isEndpoint } from "./hono-internals.ts";
import type { Mount, Route, Routed } from "./table.ts";

type Mapped = Pick<Route, "method" | "path">;
type Matches = Result<Routed>[0];

/** Sorts `/recent` before `/:id{[0-9]+}` before `/:id` before `/*`, as in Spring, and one method before `ALL`. */
export function bySpecificity(first: Mapped, second: Mapped): number {
  const [a, b] = [rankOf(first), rankOf(second)];
  return Number(a > b) - Number(a < b);
}

function rankOf({ method, path }: Mapped): string {
  const ranks = splitRoutingPath(path).map((segment) => {
    if (segment[0] === ":") return segment.includes("{") ? 1 : 2;
    return segment.includes("*") ? 3 : 0;
  });
  return `${ranks.join("")}-${method === "ALL" ? 1 : 0}`;
}

/**
 * Lets the most specific mapping answer among the mounts that yield. The others are left out of a match. Moving them
 * instead would change which middleware of the mounts between them applies.
 */
export function mostSpecificFirst(router: Router<Routed>, mounts: readonly Mount[]): Router<Routed> {
  const known = new WeakMap<Matches, Matches>();
  return {
    name: router.name,
    add: (method, path, routed) => router.add(method, path, routed),
    match(method, path) {
      const [matches, stash] = router.match(method, path);
      const kept = known.get(matches) ?? withoutVaguer(matches, mounts);
      known.set(matches, kept);
      return [kept, stash] as Result<Routed>;
    },
  };
}

function withoutVaguer(matches: Matches, mounts: readonly Mount[]): Matches {
  const routes = matches.map(([[, route]]) => route);
  const rivals: Route[] = [];
  for (const endpoint of routes.filter(isEndpoint)) {
    if (!ownerOf(mounts, endpoint)?.yields) break;
    rivals.push(endpoint);
  }
  if (rivals.length < 2) return matches;
  const winner = ownerOf(mounts, rivals.sort(bySpecificity)[0]);
  return matches.filter((_, index) => {
    const owner = ownerOf(mounts, routes[index]);
    return owner === winner || !owner?.yields;
  }) as Matches;
}
