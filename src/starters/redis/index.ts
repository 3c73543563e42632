// What the cache, the job lock and the rate limits share. It is no entry point of the package.

import type { RedisConnection } from "./connection.ts";
import type { RedisSettings } from "./settings.ts";

export { redisKeyIn } from "./keys.ts";
export { redisSettings } from "./settings.ts";
export type { RedisConnection };

/** Waits for the first attempt only, at most `timeout`: a start does not depend on Redis being up. */
export async function connectRedis(settings: RedisSettings, timeout: number): Promise<RedisConnection> {
  const { openConnection } = await import("./connection.ts");
  return openConnection(settings, timeout);
}
