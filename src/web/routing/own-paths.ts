import type { Hono } from "hono";
import type { Router } from "hono/router";
import { getPath } from "hono/utils/url";
import { endpointsAt, ownerOf } from "./endpoints.ts";
import type { Routed, Table } from "./table.ts";

/**
 * Reads a request's path. Hono's `route` forgets an app's `strict` and `getPath` options, and this gives them back for
 * that app's routes only. The context path is its own root, with or without a slash.
 */
export function pathReader({ base, mounts }: Table, router: Router<Routed>): Hono["getPath"] {
  const others = mounts.filter(({ app }) => app.getPath !== getPath);
  if (others.length === 0 && base === "") return getPath;
  const baseWithSlash = `${base}/`;
  return (request, options) => {
    const path = getPath(request);
    if (base !== "" && path === baseWithSlash) return base;
    for (const mount of others) {
      const written = mount.app.getPath(request, options);
      const own = written.startsWith("/") ? written : `/${written}`;
      if (own !== path && ownerOf(mounts, endpointsAt(router, request.method, own)[0]) === mount) return own;
    }
    return path;
  };
}
