import type { Context, MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import { mergePath, tryDecode } from "hono/utils/url";
import type { BeanDefinition } from "../../beans/definition.ts";
import { type Context as ApplicationContext, CONTEXT } from "../../context/context.ts";
import { coverageOf, exclusionOf, type PathOptions, patternsOf } from "../filters/path-patterns.ts";
import { tables } from "../roles.ts";
import { contextPath } from "../settings.ts";
import { takesAllOf } from "./containment.ts";
import { handlerOf, isEndpoint, paramsAt } from "./hono-internals.ts";
import type { Mount, Route, Table } from "./table.ts";

/** A handler or a middleware, and the requests that it was registered for. */
export interface RouteEntry {
  /** In capitals, or `ALL`. */
  readonly method: string;
  /** Hono's pattern, with the context path. */
  readonly path: string;
  readonly handler: MiddlewareHandler;
  /** An endpoint takes no `next`, and so ends a request's way. */
  readonly role: "filter" | "middleware" | "endpoint";
  /** The name of its routes bean or controller. A filter has none. */
  readonly bean?: string;
}

export interface MatchedEntry extends RouteEntry {
  /** What `c.req.param()` will give in its handler. */
  params(): Record<string, string>;
}

/** Reads patterns as the dispatcher does. The two answers differ only where Hono's routers disagree. */
export interface PathMatcher {
  /** The decoded parameters, if a filter on the patterns would run for this path. */
  mayMatch(path: string): Record<string, string> | undefined;
  /** Whether an `exclude` with the patterns would leave this path out. */
  surelyMatches(path: string): boolean;
}

/** What a filter needs in order to decide by where a request is going. */
export interface Routing {
  /** For patterns below the context path, to be asked about `c.req.path`. */
  matcher(patterns: PathOptions["path"]): Promise<PathMatcher>;
  /** What the request will pass after the running filter, up to and with its endpoint, if it has one. */
  ahead(c: Context): MatchedEntry[];
  /** All entries of the routes beans, in the order in which they are tried. Ask once the application has started. */
  entries(): RouteEntry[];
  /** The file of `public/` for a request with no endpoint, on a platform that serves files after the filters. */
  publicFile(c: Context): Promise<Response | undefined>;
  /** @internal Whether a folder on the disk, which is served after the filters and the routes, has a file for the request. */
  hasGuardedFile(c: Context): Promise<boolean>;
}

/** What can be said of patterns with no application running, as `edgeboot check` has to. */
export interface RoutingDefinition extends BeanDefinition<Routing> {
  /** @internal */
  readonly patternsOf: typeof patternsOf;
  /** @internal */
  readonly takesAllOf: typeof takesAllOf;
}

/**
 * Injects the dispatcher's view of paths and routes.
 *
 * @example
 * filter("routeTag", {
 *   inject: [Routing],
 *   create: (routing) => (c, next) => (c.header("X-Route", routing.ahead(c).at(-1)?.path), next()),
 * });
 */
export const Routing: RoutingDefinition = {
  kind: "bean",
  name: "routing",
  anonymous: true,
  destroy: false,
  inject: [CONTEXT, contextPath],
  patternsOf,
  takesAllOf,
  create(context: ApplicationContext, base: string): Routing {
    // The dispatcher is created after the filters that inject this.
    const table = (): Pick<Table, "filters" | "mounts"> => tables.get(context) ?? { filters: [], mounts: [] };
    const known = new WeakMap<Route, RouteEntry>();
    const entryFor = (route: Route): RouteEntry => {
      let entry = known.get(route);
      if (!entry) {
        entry = entryOf(route, table().mounts.find(({ routes }) => routes?.includes(route))?.name);
        known.set(route, entry);
      }
      return entry;
    };
    return {
      matcher: (patterns) => pathMatcher(base, patterns),
      ahead(c) {
        const routes = matchedRoutes(c);
        const ahead: MatchedEntry[] = [];
        for (let index = c.req.routeIndex + 1; index < routes.length && ahead.at(-1)?.role !== "endpoint"; index++) {
          const { method, path, handler, role, bean } = entryFor(routes[index] as Route);
          ahead.push({ method, path, handler, role, bean, params: () => paramsAt(c, index) });
        }
        return ahead;
      },
      entries: () => table().mounts.flatMap(entriesOf),
      async publicFile(c) {
        const files = table().filters.find(({ lastResort, hasGuardedFile }) => lastResort && !hasGuardedFile);
        return files?.lastResort?.(c);
      },
      async hasGuardedFile(c) {
        const folders = table().filters.find(({ hasGuardedFile }) => hasGuardedFile);
        return (await folders?.hasGuardedFile?.(c)) ?? false;
      },
    };
  },
};

export function entriesOf({ name, path, app }: Mount): RouteEntry[] {
  return app.routes.map((route) => ({ ...entryOf(route, name), path: mergePath(path, route.path) }));
}

function entryOf(route: Route, bean: string | undefined): RouteEntry {
  const { method, path } = route;
  const ownRole = isEndpoint(route) ? "endpoint" : "middleware";
  return { method, path, handler: handlerOf(route) as MiddlewareHandler, role: bean ? ownRole : "filter", bean };
}

async function pathMatcher(base: string, written: PathOptions["path"]): Promise<PathMatcher> {
  const patterns = patternsOf(written);
  const [widest, narrowest] = [await coverageOf(base, patterns), await exclusionOf(base, patterns)];
  return {
    mayMatch(path) {
      const params = widest(path);
      const given = Object.entries(params ?? {}).filter(([, value]) => value !== undefined);
      return params && Object.fromEntries(given.map(([name, value]) => [name, tryDecode(value, decodeURIComponent)]));
    },
    surelyMatches: (path) => narrowest(path) !== undefined,
  };
}
