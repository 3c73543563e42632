import { token } from "../../../index.ts";

/** What one rate limit allows each key. */
export interface Quota {
  /** The name of the rate limit. */
  readonly name: string;
  /** How many attempts pass in a period. */
  readonly limit: number;
  /** In milliseconds. */
  readonly period: number;
}

/** Counts the attempts of all rate limits. */
export interface RateLimitStore {
  /**
   * Counts one attempt. It gives 0 if that is within the quota, and otherwise the milliseconds until one will be.
   * `key` is 43 URL-safe characters, and differs between applications and between rate limits.
   */
  count(key: string, quota: Quota): Promise<number>;
}

/**
 * Provide it to count somewhere else.
 *
 * @example
 * bean("dynamoCounts", { provides: [RateLimitStore], inject: [table], create: (table) => new DynamoCounts(table) });
 */
export const RateLimitStore = token<RateLimitStore>("rateLimitStore", {
  missing: {
    code: "EB_RATE_LIMIT_STORE_MISSING",
    description: "the store for rate limits that the configuration asks for, and it cannot be had here.",
    action:
      "Only Workers has the binding. For Redis, which Workers cannot use, install @redis/client and set boot.data.redis.url or .host. Or set boot.security.rate-limit.type=memory.",
  },
});
