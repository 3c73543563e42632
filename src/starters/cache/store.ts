import { token } from "../../index.ts";

/** Holds the entries of all caches, as text. */
export interface CacheStore {
  /** For logs, health and the `caches` endpoint. */
  readonly name: string;
  get(key: string): Promise<string | undefined>;
  /** `ttl` is in milliseconds. A store may keep an entry for longer, since the entry knows when it expires. */
  set(key: string, text: string, ttl: number): Promise<void>;
  delete(key: string): Promise<void>;
  /** Deletes every key that begins with `prefix`. */
  clear(prefix: string): Promise<void>;
}

/** A store that keeps something for each cache. */
export interface DividedStore {
  /** The store as the cache whose keys begin with `prefix` uses it. */
  partFor(prefix: string): CacheStore;
}

/**
 * Provide it to keep the caches somewhere else.
 *
 * @example
 * bean("memcached", { provides: [CacheStore], create: () => new MemcachedStore() });
 */
export const CacheStore = token<CacheStore>("cacheStore", {
  missing: {
    code: "EB_CACHE_STORE_MISSING",
    description: "the cache store that the configuration asks for, and it cannot be had here.",
    action:
      "For KV, bind a namespace as CACHE. For Redis, which Workers cannot use, install @redis/client and set boot.data.redis.url or .host. Or set boot.cache.type=memory.",
  },
});
