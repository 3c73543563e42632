// The keys are a stored format, described in docs/passwords.md.

import type { RedisConnection } from "../../redis/index.ts";
import type { RateLimitStore } from "../rate-limit/store.ts";

/** One script, so that no counter is left without an expiry. A longer one is from before the period was shortened. */
const COUNT = `
local attempts = redis.call('INCR', KEYS[1])
local left, period = redis.call('PTTL', KEYS[1]), tonumber(ARGV[2])
if left < 0 or left > period then
  redis.call('PEXPIRE', KEYS[1], ARGV[2])
  left = period
end
if attempts <= tonumber(ARGV[1]) then return 0 end
return math.max(left, 1)`;

export function redisCounts(redis: RedisConnection): RateLimitStore & { close(): void } {
  return {
    count: (key, { limit, period }) =>
      redis.send("EVAL", COUNT, "1", `edgeboot-rate-limit:v1:${key}`, String(limit), String(Math.ceil(period))),
    close: () => redis.close(),
  };
}
