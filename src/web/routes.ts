import type { Hono } from "hono";
import { type BeanDefinition, type DefinitionOptions, roleBean } from "../beans/definition.ts";
import { type Injectable, type Injected, token } from "../beans/keys.ts";
import type { MaybePromise } from "../support/promises.ts";

/** Any Hono app, whatever its bindings, variables and routes. */
export type HonoApp = Pick<Hono, "routes"> & {
  readonly fetch: (request: Request, ...rest: never) => unknown;
};

export const Routes = token<HonoApp>("routes");

export interface RoutesDefinition<App extends HonoApp = HonoApp> extends BeanDefinition<App> {
  /** Where the app is mounted. */
  readonly path: string;
  /** @internal Whether it gives way to a more specific mapping of another such bean. */
  readonly yields?: boolean;
}

export interface RoutesOptions<App, I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** Where to mount the app. The default is `/`. */
  readonly path?: string;
  readonly create: (...beans: Injected<I>) => MaybePromise<App>;
}

/**
 * Mounts an ordinary Hono app. Where paths overlap, the lower `order` is tried first.
 *
 * @example
 * export const api = routes("api", {
 *   path: "/links",
 *   inject: [links],
 *   create: (links) => new Hono().get("/:code", async (c) => c.json(await links.find(c.req.param("code")))),
 * });
 */
export function routes<App extends HonoApp, const I extends readonly Injectable[] = []>(
  name: string,
  options: RoutesOptions<App, I>,
): RoutesDefinition<App> {
  const definition = roleBean(Routes, name, options, (beans) => options.create(...(beans as Injected<I>)));
  return { ...definition, path: options.path ?? "/" } as RoutesDefinition<App>;
}
