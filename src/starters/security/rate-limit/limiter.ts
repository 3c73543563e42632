import type { Logger } from "../../../index.ts";
import { Problem } from "../../../web/index.ts";
import { MemoryStore } from "./memory-store.ts";
import { networkOf } from "./network.ts";
import type { RateLimit } from "./rate-limit.ts";
import type { Quota, RateLimitStore } from "./store.ts";

export interface Limiter extends RateLimit {
  checkAddress(address: string | undefined): Promise<void>;
}

/** An outage is worth a line now and then, not one for each request. */
const WARNING_INTERVAL = 10_000;

export function createLimiter(application: string, quota: Quota, store: RateLimitStore, log: Logger): Limiter {
  // Without its store, a limit should neither lock everybody out nor let everybody in.
  const fallback = new MemoryStore();
  let warnedAt = 0;

  async function count(key: string): Promise<number> {
    try {
      return await store.count(key, quota);
    } catch (error) {
      if (Date.now() - warnedAt >= WARNING_INTERVAL) {
        warnedAt = Date.now();
        const reason = (error as Error | undefined)?.message || error;
        log.warn(`The store of the rate limit "${quota.name}" failed: ${reason}. Counting in memory meanwhile.`);
      }
      return fallback.count(key, quota);
    }
  }

  async function attempt(key: string): Promise<void> {
    const wait = await count(await digestOf(`${application}:${quota.name}:${key}`));
    if (wait <= 0) return;
    const seconds = Math.ceil(wait / 1000);
    const detail = `There were too many attempts. Try again in ${seconds} second${seconds === 1 ? "" : "s"}.`;
    throw new Problem(429, { detail }, { headers: { "Retry-After": String(seconds) } });
  }

  // With the prefixes, a key that a client chooses cannot use up the attempts of an address.
  return {
    check: (key) => attempt(`key ${key}`),
    checkAddress: (address = "unknown") => attempt(`address ${networkOf(address)}`),
  };
}

/** So that a store holds no address or name as it is, and no key of a length that a client chose. */
async function digestOf(text: string): Promise<string> {
  const bytes = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}
