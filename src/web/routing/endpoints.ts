import type { Router } from "hono/router";
import { mergePath } from "hono/utils/url";
import type { Claim } from "./duplicates.ts";
import { isEndpoint } from "./hono-internals.ts";
import type { Mount, Route, Routed } from "./table.ts";

/** The endpoints that would answer a request. */
export function endpointsAt(router: Router<Routed>, method: string, path: string): Route[] {
  const [matches] = router.match(method === "HEAD" ? "GET" : method, path);
  return matches.map(([[, route]]) => route).filter(isEndpoint);
}

/** The mount that one of the root's routes came from. A filter has none. */
export function ownerOf(mounts: readonly Mount[], route: Route | undefined): Mount | undefined {
  return route && mounts.find(({ routes }) => routes?.includes(route));
}

/** What a mount's endpoints map. It does not mount them. */
export function claimsOf({ name, path, app }: Mount): Claim[] {
  return app.routes
    .filter(isEndpoint)
    .map((route) => ({ owner: name, method: route.method, path: mergePath(path, route.path) }));
}
