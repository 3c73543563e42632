import { type BeanDefinition, BootError, bean, type Key, property, setting, token } from "../../index.ts";
import type { Cache, Caches } from "./caches.ts";

export const CACHES = token<Caches>("caches", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the cache starter, which is not in use.",
    action: 'Import { cache } from "edgeboot/cache", and add it to the application\'s starters.',
  },
});

/** Every named cache provides it. */
export const NAMED_CACHE = token<Cache<unknown>>("cache");

export interface CacheOptions {
  /** A duration such as `5m`, or milliseconds. `boot.cache.caches.<name>.ttl` overrides it. */
  readonly ttl?: string | number;
}

/**
 * Defines a cache, as a bean named `<name>Cache`.
 *
 * @example
 * const prices = namedCache<number>("prices", { ttl: "5m" });
 * bean("shop", { inject: [prices], create: (prices) => new Shop(prices) });
 */
export function namedCache<T>(name: string, { ttl }: CacheOptions = {}): BeanDefinition<Cache<T>> {
  const lifetime = ttl === undefined ? setting.optional(setting.duration()) : setting.duration(ttl);
  return bean(`${name}Cache`, {
    provides: [NAMED_CACHE as Key<Cache<T>>],
    inject: [CACHES, property<number | undefined>(`boot.cache.caches.${name}.ttl`, lifetime)],
    destroy: false,
    create(caches, lifetime) {
      // With a colon, one cache's keys could be another's.
      if (!/^[A-Za-z0-9][\w-]{0,63}$/.test(name)) {
        throw new BootError({
          code: "EB_DEFINITION_INVALID",
          description: `${JSON.stringify(name)} cannot be the name of a cache.`,
          action: "Use up to 64 letters, digits, dashes and underscores.",
        });
      }
      return caches.create<T>(name, lifetime);
    },
  });
}
