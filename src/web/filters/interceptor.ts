import type { Context, MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import { type BeanDefinition, type DefinitionOptions, roleBean } from "../../beans/definition.ts";
import { all, type Injectable, type Injected, token } from "../../beans/keys.ts";
import { type Context as ApplicationContext, CONTEXT } from "../../context/context.ts";
import { LAST } from "../../support/order.ts";
import type { MaybePromise } from "../../support/promises.ts";
import { Problem } from "../errors/problem.ts";
import { isResponse } from "../replies/responses.ts";
import { requestFacts } from "../request/request-id.ts";
import { Filter } from "../roles.ts";
import { contextPath } from "../settings.ts";
import { coverageOf, exclusionOf, type PathOptions, patternsOf } from "./path-patterns.ts";

export interface InterceptorOptions<I extends readonly Injectable[]> extends DefinitionOptions<I>, PathOptions {
  /** Before the handler. A response is sent instead of the handler's, and `false` is answered with 403. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook may end without a return statement
  readonly preHandle?: (c: Context, ...beans: Injected<I>) => MaybePromise<Response | boolean | void>;
  /** After a handler that did not throw. It may change `c.res`. */
  readonly postHandle?: (c: Context, ...beans: Injected<I>) => unknown;
  /** Whatever happened, if its own `preHandle` let the request pass. `c.res` is final, and a failure here is only logged. */
  readonly afterCompletion?: (c: Context, error: Error | undefined, ...beans: Injected<I>) => unknown;
}

interface Interceptor {
  readonly name: string;
  readonly paths: readonly string[];
  appliesTo(path: string): boolean;
  preHandle(c: Context): unknown;
  postHandle(c: Context): unknown;
  afterCompletion(c: Context): unknown;
}

const Interceptor = token<Interceptor>("interceptor");

/** The interceptors that have let a request pass, the last first. */
const passed = new WeakMap<Context, Interceptor[]>();

/**
 * Runs around the handlers, inside all filters: every `preHandle` by `order`, the handler, then every `postHandle`
 * and every `afterCompletion` in reverse. A request that no route matches is not intercepted.
 *
 * @example
 * interceptor("audit", { path: "/admin/*", inject: [trail], afterCompletion: (c, error, trail) => trail.add(c.req.path, error) });
 */
export function interceptor<const I extends readonly Injectable[] = []>(
  name: string,
  options: InterceptorOptions<I>,
): BeanDefinition {
  const inject = [contextPath, ...(options.inject ?? [])];
  const definition = roleBean(Interceptor, name, { ...options, inject }, async ([base = "", ...rest]) => {
    const beans = rest as Injected<I>;
    const paths = patternsOf(options.path);
    const included = await coverageOf(base, paths);
    const excluded = await exclusionOf(base, patternsOf(options.exclude));
    return {
      name,
      paths,
      appliesTo: (path) => (paths.length === 0 || included(path) !== undefined) && !excluded(path),
      preHandle: (c) => options.preHandle?.(c, ...beans),
      postHandle: (c) => options.postHandle?.(c, ...beans),
      afterCompletion: (c) => options.afterCompletion?.(c, c.error, ...beans),
    } satisfies Interceptor;
  });
  return { ...definition, companions: CHAIN };
}

/** Two filters, so that Hono answers an error from the inner one before the outer one completes. */
const CHAIN = [chainFilter("interceptorCompletion", 1, completing), chainFilter("interceptorChain", 3, intercepting)];

function chainFilter(
  name: string,
  rank: number,
  create: (interceptors: Interceptor[], context: ApplicationContext) => MiddlewareHandler,
): BeanDefinition<Filter> {
  return roleBean(Filter, name, { order: LAST + rank, inject: [all(Interceptor), CONTEXT] }, (beans) => {
    const [interceptors, context] = beans as unknown as [Interceptor[], ApplicationContext];
    const everywhere = interceptors.some(({ paths }) => paths.length === 0);
    const paths = everywhere ? [] : [...new Set(interceptors.flatMap(({ paths }) => paths))];
    return { paths, handler: create(interceptors, context) };
  });
}

function intercepting(interceptors: Interceptor[]): MiddlewareHandler {
  const chain: MiddlewareHandler = async (c, next) => {
    // It is the last filter, so whatever matched after it is a route.
    if (passed.has(c) || matchedRoutes(c).at(-1)?.handler === chain) return next();
    const entered: Interceptor[] = [];
    passed.set(c, entered);
    for (const interceptor of interceptors.filter(({ appliesTo }) => appliesTo(c.req.path))) {
      const verdict = await interceptor.preHandle(c);
      if (verdict === false) throw new Problem(403);
      if (isResponse(verdict)) return verdict;
      entered.unshift(interceptor);
    }
    await next();
    for (const interceptor of c.error ? [] : entered) await interceptor.postHandle(c);
    return undefined;
  };
  return chain;
}

function completing(_: Interceptor[], context: ApplicationContext): MiddlewareHandler {
  return async (c, next) => {
    try {
      await next();
    } finally {
      for (const { name, afterCompletion } of passed.get(c)?.splice(0) ?? []) {
        try {
          await afterCompletion(c);
        } catch (error) {
          context.logFailure(`afterCompletion of interceptor "${name}" failed`, error, requestFacts(c));
        }
      }
    }
  };
}
