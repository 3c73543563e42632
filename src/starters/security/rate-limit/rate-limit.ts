import type { Context } from "hono";
import { type BeanDefinition, BeanFactory, bean, type Key, logger } from "../../../index.ts";
import { clientAddress, filter, type Mapping } from "../../../web/index.ts";
import { areMethods, methodsOf } from "../methods.ts";
import { createLimiter, type Limiter } from "./limiter.ts";
import { invalidLimit, quotaOf } from "./quotas.ts";
import { rateLimiting } from "./starter.ts";
import { RateLimitStore } from "./store.ts";

/** Counts attempts by a key of your choice. */
export interface RateLimit {
  /** Counts one attempt. Past the limit it throws a `Problem`, which is answered as 429 with `Retry-After`. */
  check(key: string): Promise<void>;
}

export interface RateLimitOptions {
  /** How many attempts of one key pass in a period. `boot.security.rate-limit.limits.<name>.limit` overrides it. */
  readonly limit: number;
  /** A duration such as `1m`, or milliseconds. `boot.security.rate-limit.limits.<name>.period` overrides it. */
  readonly period: string | number;
  /** The requests to count, by a filter's patterns. Without it, only calls of `check` count. */
  readonly path?: string | readonly string[];
  /** Counts only the requests with these methods. */
  readonly method?: string | readonly string[];
  /** Whom a request counts against. The default, also where it gives nothing, is the client's address. */
  readonly key?: (c: Context) => string | undefined | Promise<string | undefined>;
}

/** @internal The filter's definition tells the OpenAPI document which routes may be answered with 429. */
export interface CountingFilterDefinition extends BeanDefinition {
  countedRoutes(routes: readonly Mapping[], base: string): Promise<Mapping[]>;
}

/** Just inside CORS, so that a browser may read the 429, and ahead of authentication, so that guesses count. */
const BEFORE_AUTHENTICATION = -1290;

/**
 * Defines a rate limit, as a bean named `<name>RateLimit`. It counts the requests to `path`, and the calls of `check`.
 *
 * @example
 * export const logins = rateLimit("login", { path: "/login", method: "POST", limit: 10, period: "1m" });
 */
export function rateLimit(name: string, options: RateLimitOptions): BeanDefinition<RateLimit> {
  checkOptions(name, options);
  const limiter = bean(`limiter of ${name}`, {
    anonymous: true,
    inject: [BeanFactory, quotaOf(name, options.limit, options.period), RateLimitStore, logger("edgeboot.security")],
    destroy: false,
    create: (context, quota, store, log) => createLimiter(context.name, quota, store, log),
  });
  return bean(`${name}RateLimit`, {
    starters: [rateLimiting],
    dependsOn: options.path === undefined ? [] : [countingFilter(name, limiter, options)],
    inject: [limiter],
    destroy: false,
    create: ({ check }): RateLimit => ({ check }),
  });
}

function checkOptions(name: string, { path, method, key }: RateLimitOptions): void {
  if (path === undefined && (method || key)) {
    throw invalidLimit(
      name,
      "has a method or a key but no path, so it would count no request",
      'Give it a path, such as "/login", or "/*" for all.',
    );
  }
  if (method !== undefined && !areMethods(method)) {
    throw invalidLimit(name, `has the method ${JSON.stringify(method)}`, 'Write "POST", or ["PUT", "DELETE"].');
  }
}

function countingFilter(
  name: string,
  limiter: Key<Limiter>,
  { path, method, key }: RateLimitOptions,
): CountingFilterDefinition {
  const methods = methodsOf(method);
  const definition = filter(`${name}RateLimitFilter`, {
    path,
    // A key of the user's own may ask who the caller is.
    order: key ? undefined : BEFORE_AUTHENTICATION,
    inject: [limiter],
    create: (limiter) => async (c, next) => {
      if (methods.length === 0 || methods.includes(c.req.method)) {
        const own = await key?.(c);
        await (own ? limiter.check(own) : limiter.checkAddress(clientAddress(c)));
      }
      return next();
    },
  });
  return {
    ...definition,
    async countedRoutes(routes, base) {
      // A filter with no pattern runs for every request.
      const paths = path?.length ? [path].flat() : ["/*"];
      return (await import("./counted-routes.ts")).countedRoutes({ methods, paths }, routes, base);
    },
  };
}
