// The metadata and the mark are a stored format, described in docs/cache.md.

import type { KVNamespace } from "@cloudflare/workers-types";
import type { CacheStore, DividedStore } from "../store.ts";

/** KV refuses a shorter lifetime. The entry's own expiry makes up for that. */
const SHORTEST_SECONDS = 60;
const LONGEST_SECONDS = 2 ** 31 - 1;
/** How long an isolate trusts what it read of a mark. KV itself may lag by a minute. */
const MARK_LIFETIME = 10_000;

/**
 * KV deletes one key a call, and an invocation may make 1,000 calls. So clearing a large cache leaves a mark with the
 * time, and an entry that was written before it is a miss. Only a hit has to look at the mark.
 */
export class KvStore implements CacheStore, DividedStore {
  readonly name = "kv";
  readonly #namespace: KVNamespace;
  readonly #markKey: string;
  #clearedAt = 0;
  #markReadAt = 0;

  constructor(namespace: KVNamespace, prefix = "") {
    this.#namespace = namespace;
    this.#markKey = `${prefix}#cleared`;
  }

  partFor(prefix: string): CacheStore {
    return new KvStore(this.#namespace, prefix);
  }

  async get(key: string): Promise<string | undefined> {
    const { value, metadata } = await this.#namespace.getWithMetadata<{ written?: number }>(key);
    if (value === null) return undefined;
    if (Date.now() - this.#markReadAt > MARK_LIFETIME) {
      const mark = await this.#namespace.get<{ v?: number; at?: number }>(this.#markKey, "json");
      this.#clearedAt = Math.max(this.#clearedAt, (mark?.v === 1 && mark.at) || 0);
      this.#markReadAt = Date.now();
    }
    return (metadata?.written ?? 1) > this.#clearedAt ? value : undefined;
  }

  set(key: string, text: string, ttl: number): Promise<void> {
    const expirationTtl = Math.min(Math.max(Math.ceil(ttl / 1000), SHORTEST_SECONDS), LONGEST_SECONDS);
    return this.#namespace.put(key, text, { expirationTtl, metadata: { written: this.#now() } });
  }

  delete(key: string): Promise<void> {
    return this.#namespace.delete(key);
  }

  async clear(prefix: string): Promise<void> {
    const at = this.#now();
    const { clearKv } = await import("./kv-clear.ts");
    const markedAt = await clearKv(this.#namespace, prefix, at);
    this.#clearedAt = Math.max(this.#clearedAt, markedAt ?? 0);
  }

  /** The clock stands still between two calls on Workers, and what follows a clearing has to be later than it. */
  #now(): number {
    return Math.max(Date.now(), this.#clearedAt + 1);
  }
}
