import type { Context, MiddlewareHandler } from "hono";
import { type BeanDefinition, type DefinitionOptions, roleBean } from "../../beans/definition.ts";
import type { Injectable, Injected } from "../../beans/keys.ts";
import type { MaybePromise } from "../../support/promises.ts";
import { Filter } from "../roles.ts";
import { contextPath } from "../settings.ts";
import { exclusionOf, type PathOptions, patternsOf } from "./path-patterns.ts";

export interface FilterOptions<I extends readonly Injectable[]> extends DefinitionOptions<I>, PathOptions {
  readonly create: (...beans: Injected<I>) => MaybePromise<MiddlewareHandler>;
}

/** A filter's definition shows its patterns to `edgeboot check`, which creates no bean. */
export interface GuardDefinition extends BeanDefinition {
  readonly guards?: { readonly paths: readonly string[]; readonly exclude: readonly string[] };
}

/**
 * Puts any Hono middleware in front of all routes. The lowest `order` is outermost.
 *
 * @example
 * filter("auth", { path: "/admin/*", inject: [settings], create: ({ token }) => bearerAuth({ token }) });
 */
export function filter<const I extends readonly Injectable[] = []>(
  name: string,
  options: FilterOptions<I>,
): BeanDefinition {
  const paths = patternsOf(options.path);
  const exclude = patternsOf(options.exclude);
  const inject = [contextPath, ...(options.inject ?? [])];
  const definition = roleBean(Filter, name, { ...options, inject }, async ([base = "", ...beans]) => {
    let handler = await options.create(...(beans as Injected<I>));
    if (paths.length > 1) handler = oncePerRequest(handler);
    if (exclude.length === 0) return { paths, handler };
    const excludes = await exclusionOf(base, exclude);
    return { paths, excludes, handler: unless(excludes, handler) };
  });
  return { ...definition, guards: { paths, exclude } } as GuardDefinition;
}

/** Hono runs a middleware for each pattern that matches. */
function oncePerRequest(handler: MiddlewareHandler): MiddlewareHandler {
  const seen = new WeakSet<Context>();
  return (c, next) => {
    if (seen.has(c)) return next();
    seen.add(c);
    return handler(c, next);
  };
}

function unless(excluded: (path: string) => unknown, handler: MiddlewareHandler): MiddlewareHandler {
  return (c, next) => (excluded(c.req.path) ? next() : handler(c, next));
}
