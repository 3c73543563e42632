import { mergePath } from "hono/utils/url";
import { type RouteEntry, Routing } from "../../../web/index.ts";
import type { Rule } from "./access-rules.ts";
import { mayShare } from "./overlap.ts";
import { requirementOf } from "./requirement.ts";

/** Requests, by one pattern and any number of methods. Without a method it is all of them. */
export interface Reach {
  readonly methods: readonly string[];
  readonly path: string;
}

export function reachesOf({ methods, paths }: Pick<Rule, "methods" | "paths">, base: string): Reach[] {
  const own = methods.filter((method) => method !== "HEAD" || !methods.includes("GET"));
  return Routing.patternsOf(paths).map((path) => ({ methods: own, path: mergePath(base || "/", path) }));
}

export function reachOf({ method, path }: Pick<RouteEntry, "method" | "path">): Reach {
  return { methods: method === "ALL" ? [] : [method], path };
}

export function covers(wide: Reach, narrow: Reach): boolean {
  const hasMethods =
    wide.methods.length === 0 ||
    (narrow.methods.length > 0 && narrow.methods.every((method) => wide.methods.includes(method)));
  return hasMethods && Routing.takesAllOf(wide.path, narrow.path);
}

export function overlaps(a: Reach, b: Reach): boolean {
  const sharesMethod =
    a.methods.length === 0 || b.methods.length === 0 || a.methods.some((method) => b.methods.includes(method));
  return sharesMethod && mayShare(a.path, b.path);
}

/** Whether a later entry lies beneath the middleware at that place, which it then stands in front of. */
export function wrapsAnother(entries: readonly RouteEntry[], place: number): boolean {
  const reach = reachOf(entries[place] as RouteEntry);
  return entries.some(
    (later, index) => index > place && !requirementOf(later.handler) && covers(reach, reachOf(later)),
  );
}

/** The endpoints, and the handlers that take `next` but have nothing to pass on to, such as a mounted app's. */
export function answers(entries: readonly RouteEntry[], place: number): boolean {
  const { role, handler } = entries[place] as RouteEntry;
  return role === "endpoint" || (!requirementOf(handler) && !wrapsAnother(entries, place));
}
