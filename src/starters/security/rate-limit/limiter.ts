import type { Logger } from "../../../index.ts";
import { Problem } from "../../../web/index.ts";
import { MemoryStore } from "./memory-store.ts";
import type { RateLimit } from "./rate-limit.ts";
import type { Quota, RateLimitStore } from "./store.ts";

/** An outage is worth a line now and then, not one for each request. */
const WARNING_INTERVAL = 10_000;

export function createLimiter(application: string, quota: Quota, store: RateLimitStore, log: Logger): RateLimit {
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

  return {
    async check(key) {
      const wait = await count(await digestOf(`${application}:${quota.name}:${key}`));
      if (wait <= 0) return;
      const seconds = Math.ceil(wait / 1000);
      const detail = `There were too many attempts. Try again in ${seconds} second${seconds === 1 ? "" : "s"}.`;
      throw new Problem(429, { detail }, { headers: { "Retry-After": String(seconds) } });
    },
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
