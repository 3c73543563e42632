import { drivers } from "#drivers/cache";
import { all, autoConfiguration, BeanFactory, bean, logger, onMissingBean } from "../../index.ts";
import { endpoint, healthIndicator } from "../actuator/index.ts";
import { Caches } from "./caches.ts";
import { CACHES, NAMED_CACHE } from "./named-cache.ts";
import { cacheSettings, onStoreType } from "./settings.ts";
import { CacheStore } from "./store.ts";

const memoryCacheStore = bean("memoryCacheStore", {
  provides: [CacheStore],
  conditions: [onMissingBean(CacheStore), onStoreType("memory")],
  inject: [cacheSettings],
  destroy: false,
  create: async ({ memory }) => (await import("./memory-store.ts")).memoryStore("memory", memory.maxSize),
});

const noCacheStore = bean("noCacheStore", {
  provides: [CacheStore],
  conditions: [onMissingBean(CacheStore), onStoreType("none")],
  destroy: false,
  create: async () => (await import("./memory-store.ts")).memoryStore("none", 0),
});

const cacheManager = bean("cacheManager", {
  provides: [CACHES],
  inject: [CacheStore, cacheSettings, BeanFactory, logger("edgeboot.cache")],
  destroy: false,
  create: (store, settings, context, log) => new Caches(store, settings, context, log),
});

const cacheHealth = healthIndicator("cache", {
  conditions: [onMissingBean("cacheHealthIndicator")],
  inject: [CACHES],
  check: async (caches) => (await import("./management.ts")).healthOf(caches),
});

const cachesEndpoint = endpoint("caches", {
  inject: [all(NAMED_CACHE), CACHES],
  selector: "cache",
  read: async ({ selector }, caches, { store }) => (await import("./management.ts")).describe(caches, store, selector),
  delete: async ({ selector }, caches) => (await import("./management.ts")).clear(caches, selector),
});

/**
 * Keeps each `namedCache` in KV, Redis or memory.
 *
 * @example
 * application({ name: "shop", starters: [cache] });
 */
export const cache = autoConfiguration("cache", {
  beans: [...drivers, memoryCacheStore, noCacheStore, cacheManager, cacheHealth, cachesEndpoint],
});
