import { bean, not, onMissingBean, onPackage, onPlatform, type Source } from "../../../index.ts";
import { connectRedis, redisSettings } from "../../redis/index.ts";
import { cacheSettings, onStoreType } from "../settings.ts";
import { CacheStore } from "../store.ts";

const redisCacheStore = bean("redisCacheStore", {
  provides: [CacheStore],
  conditions: [onMissingBean(CacheStore), not(onPlatform("workers")), onStoreType("redis"), onPackage("@redis/client")],
  inject: [redisSettings, cacheSettings],
  async create(settings, { timeout }) {
    const { redisStore } = await import("./redis-store.ts");
    return redisStore(await connectRedis(settings, timeout));
  },
});

export const drivers: readonly Source[] = [redisCacheStore];
