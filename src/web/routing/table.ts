import type { Hono } from "hono";
import type { Router } from "hono/router";
import { getPath, mergePath } from "hono/utils/url";
import type { Filter } from "../roles.ts";
import { arePlain, type SegmentRouter } from "./segment-router.ts";

export type Route = Hono["routes"][number];

/** What a Hono app keeps in its router. */
export type Routed = Hono["router"] extends Router<infer T> ? T : never;

/** A routes bean's app, and the whole path that it is mounted on. */
export interface Mount {
  readonly name: string;
  readonly path: string;
  readonly app: Hono;
  /** Whether it gives way to a more specific mapping of another such mount, as controllers without an `order` do. */
  readonly yields?: boolean;
  /** The root's copies of its routes, once a request has come near them. */
  routes?: readonly Route[];
}

/** All that the dispatcher serves. */
export interface Table {
  /** The context path. */
  readonly base: string;
  readonly filters: readonly Filter[];
  readonly mounts: readonly Mount[];
  readonly router: SegmentRouter<Routed>;
}

/** Ends in a slash. */
export function prefixOf({ path }: Mount): string {
  return path.endsWith("/") ? path : `${path}/`;
}

/** Whether the table's router is all that it takes. It may say no where it would have been. */
export function isOrdinary({ base, filters, mounts }: Table): boolean {
  const patterns = [
    ...filters.flatMap(({ paths }) => paths),
    ...mounts.flatMap((mount) => [prefixOf(mount), ...mount.app.routes.map(({ path }) => path)]),
  ];
  return base === "" && mounts.every(({ app }) => app.getPath === getPath) && arePlain(patterns) && !mayCompete(mounts);
}

/** Whether two mounts could map one path, or two that yield could match one request. */
function mayCompete(mounts: readonly Mount[]): boolean {
  if (!mayOverlap(mounts)) return false;
  const owners = new Map<string, Mount>();
  const hasRival = (mount: Mount): boolean =>
    mount.app.routes.some(({ method, path }) => {
      const beginning = method + mergePath(mount.path, path).split(":")[0];
      const owner = owners.get(beginning) ?? mount;
      owners.set(beginning, mount);
      return owner !== mount;
    });
  return mounts.some(hasRival) || mayOverlap(mounts.filter(({ yields }) => yields));
}

/** Whether a mount's path may lie within another's. */
export function mayOverlap(mounts: readonly Mount[]): boolean {
  const paths = mounts.map(prefixOf).sort();
  return paths.some((path, index) => path.includes(":") || paths[index + 1]?.startsWith(path));
}
