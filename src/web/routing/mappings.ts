import type { Handler, MiddlewareHandler } from "hono";
import { mergePath } from "hono/utils/url";
import type { BeanDefinition } from "../../beans/definition.ts";
import { CONTEXT, type Context } from "../../context/context.ts";
import { Filter } from "../roles.ts";
import { type HonoApp, Routes, type RoutesDefinition } from "../routes.ts";
import { contextPath } from "../settings.ts";
import { factsOf, type ValidatedInput } from "./handler-facts.ts";
import { handlerOf, isEndpoint } from "./hono-internals.ts";

/** A method and a path that the application answers. */
export interface Mapping {
  /** In capitals, or `ALL`. */
  readonly method: string;
  /** Hono's pattern, with the context path. */
  readonly path: string;
  /** The name of the routes bean or controller. */
  readonly bean: string;
  /** The middleware that its app put on this very path, then the handler. */
  readonly handlers: readonly (Handler | MiddlewareHandler)[];
  /** What `validate` checks among those. */
  readonly inputs: readonly ValidatedInput[];
  /** The status of a success, where a controller states one. */
  readonly status?: number;
}

export interface FilterMapping {
  readonly bean: string;
  /** Hono's patterns, with the context path. */
  readonly paths: readonly string[];
}

/** What the dispatcher serves. Ask once the application has started, as in a handler. */
export interface Mappings {
  /** In the order in which they are tried. */
  routes(): Promise<Mapping[]>;
  /** Outermost first. */
  filters(): FilterMapping[];
}

/**
 * Injects the list of routes and filters. A routes bean may inject it too.
 *
 * @example
 * routes("index", { inject: [Mappings], create: (mappings) => new Hono().get("/", async (c) => c.json(await mappings.routes())) });
 */
export const Mappings: BeanDefinition<Mappings> = {
  kind: "bean",
  name: "mappings",
  anonymous: true,
  destroy: false,
  inject: [CONTEXT, contextPath],
  create: (context: Context, base: string): Mappings => ({
    async routes() {
      const definitions = context.registry.visible(Routes) as RoutesDefinition[];
      const apps = await context.getAll(Routes);
      return definitions.flatMap(({ name, path = "/" }, index) =>
        mappingsOf(apps[index] as HonoApp, name, mergePath(base || "/", path)),
      );
    },
    filters: () =>
      context.registry.visible(Filter).flatMap((definition) => {
        // The dispatcher has created it, so this is no promise.
        const { paths, handler } = context.container.get(context.container.nodeOf(definition)) as Filter;
        const patterns = paths.length > 0 ? paths.map((path) => mergePath(base || "/", path)) : ["/*"];
        return handler ? { bean: definition.name, paths: patterns } : [];
      }),
  }),
};

function mappingsOf(app: HonoApp, bean: string, base: string): Mapping[] {
  const middleware = new Map<string, HonoApp["routes"]>();
  return app.routes.flatMap((route) => {
    const { method, path } = route;
    const before = middleware.get(path) ?? [];
    if (!isEndpoint(route)) {
      middleware.set(path, [...before, route]);
      return [];
    }
    const chain = [...before.filter((other) => other.method === method || other.method === "ALL"), route];
    const handlers = chain.map(handlerOf) as Handler[];
    const inputs = handlers.flatMap((handler) => factsOf(handler).input ?? []);
    const { status } = factsOf(handlers.at(-1) as Handler);
    return { method, path: mergePath(base, path), bean, handlers, inputs, status };
  });
}
