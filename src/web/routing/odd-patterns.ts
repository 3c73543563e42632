import type { Params, Result, Router } from "hono/router";
import { mergePath } from "hono/utils/url";
import { isEndpoint } from "./hono-internals.ts";
import { defaultRouter, named, widestReading } from "./readings.ts";
import { arePlain, type Entry } from "./segment-router.ts";
import type { Routed, Table } from "./table.ts";

type Match = Router<Routed>["match"];

/**
 * The table's router, unless a pattern is not plain. A request that could reach such a pattern is matched as a plain
 * `new Hono()` with the whole table matches it, and also meets each guard that covers it and that Hono passed over.
 */
export function withOddPatterns(table: Table): Router<Routed> {
  const { base, filters, mounts, router } = table;
  const patterns = [
    ...filters.flatMap(({ paths }) => paths.map((path) => mergePath(base || "/", path))),
    ...mounts.flatMap(({ path, app }) => app.routes.map((route) => mergePath(path, route.path))),
  ];
  const beginnings = [...new Set(patterns.filter((pattern) => !arePlain([pattern])).map(fixedBeginningOf))];
  if (beginnings.length === 0) return router;

  let matchOdd: Match | undefined;
  return {
    name: router.name,
    add: (method, path, routed) => router.add(method, path, routed),
    match(method, path) {
      if (!beginnings.some((beginning) => path.startsWith(beginning))) return router.match(method, path);
      matchOdd ??= honoWithGuards(table);
      return matchOdd(method, path);
    },
  };
}

/** The segments before the first that is not fixed, or is empty: Hono may drop those. */
function fixedBeginningOf(pattern: string): string {
  const segments = pattern.split("/");
  const isVariable = (segment: string, index: number): boolean => index > 0 && !/^[\w.~-]+$/.test(segment);
  const end = segments.findIndex(isVariable);
  return end < 0 ? pattern : segments.slice(0, end).join("/");
}

function honoWithGuards({ filters, router }: Table): Match {
  const entries = router.entries();
  const filterOf = ({ handler: [handler] }: Entry<Routed>) => filters.find((filter) => filter.handler === handler);
  const hono = defaultRouter<Routed>();
  for (const entry of entries) {
    // A feature's paths differ by platform, and must not decide which of its routers Hono takes.
    if (entry.path === "/*" || !filterOf(entry)?.isFeature) hono.add(entry.method, entry.path, entry.handler);
  }
  const places = new Map(entries.map(({ handler }, place) => [handler, place]));
  // The filters, and the middleware that an app passed to `use`.
  const guards = entries
    .filter((entry) => filterOf(entry) || (entry.method === "ALL" && !isEndpoint(entry.handler[1])))
    .map(({ path, handler }) => ({ handler, beginning: fixedBeginningOf(path), read: widestReading(path) }));

  return (method, path) => {
    const result = hono.match(method, path);
    const missed: [Routed, Params][] = [];
    for (const { handler, beginning, read } of guards) {
      const isNear = path.startsWith(beginning) || path.includes("%");
      const params = isNear && !result[0].some(([found]) => found === handler) && read(path);
      if (params) missed.push([handler, params]);
    }
    if (missed.length === 0) return result;
    const placeOf = ([handler]: [Routed, Params]): number => places.get(handler) as number;
    return [[...named(result), ...missed].sort((a, b) => placeOf(a) - placeOf(b))] as Result<Routed>;
  };
}
