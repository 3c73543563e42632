import type { Params, Router } from "hono/router";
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
  return segments.slice(0, segments.findIndex(isVariable)).join("/");
}

function honoWithGuards({ filters, router }: Table): Match {
  const entries = router.entries();
  // Which features there are differs by platform, and must not decide which of its routers Hono takes.
  const features = new Set<unknown>(filters.filter(({ isFeature }) => isFeature).map(({ handler }) => handler));
  const hono = defaultRouter<number>();
  entries.forEach(({ method, path, handler: [handler] }, place) => {
    if (!features.has(handler)) hono.add(method, path, place);
  });
  const ofFilters = new Set<unknown>(filters.map(({ handler }) => handler));
  // A filter, or middleware that an app passed to `use`.
  const isGuard = ({ method, handler: [handler, route] }: Entry<Routed>): boolean =>
    ofFilters.has(handler) || (method === "ALL" && !isEndpoint(route));
  const guards = entries.flatMap((entry, place) => (isGuard(entry) ? { place, read: widestReading(entry.path) } : []));

  return (method, path) => {
    const found = named(hono.match(method, path));
    for (const { place, read } of guards) {
      const params = !found.some(([other]) => other === place) && read(path);
      if (params) found.push([place, params]);
    }
    found.sort(([a], [b]) => a - b);
    return [found.map(([place, params]): [Routed, Params] => [(entries[place] as Entry<Routed>).handler, params])];
  };
}
