import { bean, not, onMissingBean, onPackage, onPlatform, type Source } from "../../../index.ts";
import { connectRedis, redisSettings } from "../../redis/index.ts";
import { onStoreType } from "../rate-limit/choice.ts";
import { RateLimitStore } from "../rate-limit/store.ts";

/** A request waits this long for a Redis that has fallen silent. */
const REDIS_TIMEOUT = 1000;

const redisRateLimitStore = bean("redisRateLimitStore", {
  provides: [RateLimitStore],
  conditions: [
    onMissingBean(RateLimitStore),
    not(onPlatform("workers")),
    onStoreType("redis"),
    onPackage("@redis/client"),
  ],
  inject: [redisSettings],
  async create(settings) {
    const { redisCounts } = await import("./redis-counts.ts");
    return redisCounts(await connectRedis(settings, REDIS_TIMEOUT));
  },
});

export const drivers: readonly Source[] = [redisRateLimitStore];
