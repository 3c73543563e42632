import type { RedisConnection } from "../../redis/index.ts";
import type { CacheStore } from "../store.ts";

export function redisStore(redis: RedisConnection): CacheStore & { close(): void } {
  return {
    name: "redis",
    get: async (key) => (await redis.send<string | null>("GET", key)) ?? undefined,
    set: (key, text, ttl) => redis.send("SET", key, text, "PX", String(Math.ceil(ttl))),
    delete: (key) => redis.send("UNLINK", key),
    async clear(prefix) {
      const pattern = `${prefix.replace(/[\\*?[\]]/g, "\\$&")}*`;
      let cursor = "0";
      do {
        const [next, keys] = await redis.send<[string, string[]]>("SCAN", cursor, "MATCH", pattern, "COUNT", "500");
        // One key a command, since a cluster refuses keys of several slots in one. They travel together all the same.
        await Promise.all(keys.map((key) => redis.send("UNLINK", key)));
        cursor = next;
      } while (cursor !== "0");
    },
    close: () => redis.close(),
  };
}
