import { type BeanFactory, BootError, type Logger } from "../../index.ts";
import { decodeEntry, decodeIfFresh, encodeEntry, storedKey } from "./entries.ts";
import type { CacheSettings } from "./settings.ts";
import { SharedLoads } from "./shared-loads.ts";
import type { CacheStore, DividedStore } from "./store.ts";
import { TimeLimit } from "./time-limit.ts";

/** Values pass through JSON in every store, with their bigints. `undefined` is never stored, and `null` is. */
export interface Cache<T> {
  readonly name: string;
  /** How long an entry lives, in milliseconds. */
  readonly ttl: number;
  /** The value, or `undefined` if there is none or the store is down. */
  get(key: string): Promise<T | undefined>;
  /** The value, or else what `load` gives, which is stored. It fails only if `load` does. */
  getOrLoad<Loaded extends T | undefined>(key: string, load: () => Loaded | Promise<Loaded>): Promise<T | Loaded>;
  /** Like `evict` and `clear`, it rejects if the store is down, since an old value may then still be there. */
  set(key: string, value: T, options?: { readonly ttl?: number }): Promise<void>;
  evict(key: string): Promise<void>;
  clear(): Promise<void>;
}

/** All that the caches need of their application. */
export type CacheOwner = Pick<BeanFactory, "name" | "waitUntil">;

/** An outage is worth a line now and then, not one for each request. */
const WARNING_INTERVAL = 10_000;

/** Makes the caches of one application, on its one store. */
export class Caches {
  readonly store: CacheStore & Partial<DividedStore>;
  readonly #settings: CacheSettings;
  readonly #owner: CacheOwner;
  readonly #log: Logger;
  readonly #prefix: string;
  #warnedAt = 0;

  constructor(store: CacheStore, settings: CacheSettings, owner: CacheOwner, log: Logger) {
    this.store = store;
    this.#settings = settings;
    this.#owner = owner;
    this.#log = log;
    this.#prefix = settings.keyPrefix ?? `${owner.name}:`;
  }

  create<T>(name: string, ttl = this.#settings.ttl): Cache<T> {
    const prefix = `${this.#prefix}${name}:`;
    const store = this.store.partFor?.(prefix) ?? this.store;
    const { timeout, loadWait } = this.#settings;
    const loads = new SharedLoads(loadWait, (work) => this.#owner.waitUntil(work));

    /** Without `load` it only reads. One function does it all, since a miss pays for each promise and timer. */
    const lookUp = async (key: string, load?: () => unknown): Promise<T | undefined> => {
      const pending = storedKey(prefix, key);
      const stored = typeof pending === "string" ? pending : await pending;
      const limit = new TimeLimit(timeout);
      try {
        try {
          const found = load && loads.find(key) ? undefined : decodeIfFresh<T>(await limit.on(store.get(stored)));
          if (found !== undefined) return found;
        } catch (error) {
          this.#warn(name, error);
        }
        if (!load) return undefined;
        const loaded = loads.run(key, async (own) => {
          const value = await load();
          const entry = encodeEntry(value, ttl);
          if (value === undefined || ttl <= 0 || own.isStale) return entry;
          try {
            await limit.on(store.set(stored, entry, ttl));
          } catch (error) {
            this.#warn(name, error);
          }
          // An eviction may have overtaken the write.
          if (own.isStale)
            await this.#attempt(() => store.delete(stored)).catch(({ cause }) => this.#warn(name, cause));
          return entry;
        });
        // Parsed for each caller, so that a miss looks like a hit and nobody shares an object.
        return decodeEntry<T>(await loaded);
      } finally {
        limit.end();
      }
    };

    const replace = async (key: string, value?: T, lifetime = ttl): Promise<void> => {
      loads.forget(key);
      const entry = value !== undefined && lifetime > 0 && encodeEntry(value, lifetime);
      const stored = await storedKey(prefix, key);
      await this.#attempt(() => (entry ? store.set(stored, entry, lifetime) : store.delete(stored)));
    };

    return {
      name,
      ttl,
      get: (key) => lookUp(String(key)),
      getOrLoad: (key, load) => lookUp(String(key), load) as Promise<T>,
      set: (key, value, options) => replace(String(key), value, options?.ttl),
      evict: (key) => replace(String(key)),
      clear: () => {
        loads.forget();
        // It may take many calls, so a store that can fall silent limits each of them itself.
        return store.clear(prefix).catch((error) => Promise.reject(this.#unavailable(error)));
      },
    };
  }

  /** Rejects unless the store answers. */
  async probe(): Promise<void> {
    await this.#attempt(() => this.store.get(`${this.#prefix}health`));
  }

  async #attempt(call: () => Promise<unknown>): Promise<void> {
    const limit = new TimeLimit(this.#settings.timeout);
    try {
      await limit.on(call());
    } catch (error) {
      throw this.#unavailable(error);
    } finally {
      limit.end();
    }
  }

  #unavailable(cause: unknown): BootError {
    const description = `The cache store (${this.store.name}) failed: ${(cause as Error | undefined)?.message || cause}`;
    const action = "Check that it is up, or raise boot.cache.timeout. Reads go to their loaders meanwhile.";
    return new BootError({ code: "EB_CACHE_UNAVAILABLE", description, action }, { cause });
  }

  #warn(cache: string, cause: unknown): void {
    if (Date.now() - this.#warnedAt < WARNING_INTERVAL) return;
    this.#warnedAt = Date.now();
    const { code, description } = this.#unavailable(cause);
    this.#log.warn(`${description}. Going on without the cache.`, { code, cache });
  }
}
