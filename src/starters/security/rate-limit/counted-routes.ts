import type { Mapping } from "../../../web/index.ts";
import { covers, overlaps, type Reach, reachesOf, reachOf } from "../access/reach.ts";

/** The routes of which a limit counts any request. `routes` are in the order in which they are tried. */
export function countedRoutes(
  limit: { readonly methods: readonly string[]; readonly paths: readonly string[] },
  routes: readonly Mapping[],
  base: string,
): Mapping[] {
  const counted = reachesOf(limit, base);
  return routes.filter((mapping, place) => {
    const route = reachOf(mapping);
    // A limit on `/orders/recent` is no concern of `/orders/:id` if an earlier route takes those requests.
    const isTaken = ({ path }: Reach): boolean =>
      routes.slice(0, place).some((earlier) => covers(reachOf(earlier), { methods: route.methods, path }));
    return counted.some((part) => overlaps(part, route) && !isTaken(part));
  });
}
