import type { Hono } from "hono";
import { bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import { endpointsAt, isEndpoint, type Route } from "./endpoints.ts";

/** A routes bean's app, and the whole path that it is mounted on. */
export interface Mount {
  readonly name: string;
  readonly path: string;
  readonly app: Hono;
  /** Set once it has turned out to have no `notFound` of its own. */
  plain?: boolean;
}

/** Adds each route to the root's router, once. Gives the mount of each endpoint. */
export function mountAll(root: Hono, mounts: readonly Mount[]): Map<Route, Mount> {
  const owners = new Map<Route, Mount>();
  for (const mount of mounts) {
    const first = root.routes.length;
    root.route(mount.path, mount.app);
    const endpoints = root.routes.slice(first).filter(isEndpoint);
    endpoints.forEach((route) => void owners.set(route, mount));
  }
  if (mayOverlap(mounts)) refuseDuplicates(owners);
  return owners;
}

/** Whether a mount's path may lie within another's. If none does, no two mounts can map one path. */
function mayOverlap(mounts: readonly Mount[]): boolean {
  const paths = mounts.map(({ path }) => path.replace(/\/?$/, "/")).sort();
  return paths.some((path, index) => path.includes(":") || paths[index + 1]?.startsWith(path));
}

function refuseDuplicates(owners: ReadonlyMap<Route, Mount>): void {
  const taken = new Map<string, Mount>();
  owners.forEach((mount, { method, path }) => {
    const mapping = `${method} ${path}`;
    // The name of a parameter does not tell two paths apart.
    const shape = mapping.replace(/\/:[^/{?]+/g, "/:");
    const rival = taken.get(shape) ?? mount;
    if (rival !== mount) throw mappedTwice(mapping, rival.name, mount.name);
    taken.set(shape, mount);
  });
}

export function mappedTwice(mapping: string, ...beans: [string, string]): Error {
  return bootError(
    "EB_MAPPING_DUPLICATE",
    `${beans.map(quote).join(" and ")} both map ${mapping}.`,
    "Give one of them another path or method.",
    { mapping, beans },
  );
}

/** Hono's `route` forgets an app's `strict` and `getPath` options. This gives them back, for that app's routes only. */
export function keepOwnPaths(root: Hono, mounts: readonly Mount[], owners: Map<Route, Mount>, base: string): void {
  const { getPath } = root;
  const others = mounts.filter(({ app }) => app.getPath !== getPath);
  if (!others[0] && !base) return;
  (root as { getPath: Hono["getPath"] }).getPath = (request, options) => {
    const path = getPath(request);
    if (base && path === `${base}/`) return base;
    const method = request.method.replace("HEAD", "GET");
    for (const mount of others) {
      const own = mount.app.getPath(request, options);
      if (own !== path && owners.get(endpointsAt(root, method, own)[0] as Route) === mount) return own;
    }
    return path;
  };
}
