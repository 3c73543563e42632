import type { Environment } from "../../index.ts";

const KEYS = ["boot.data.redis.url", "boot.data.redis.host", "boot.redis.url", "boot.redis.host"];

/** The key that says where Redis is, if one does. */
export function redisKeyIn(environment: Environment): string | undefined {
  return KEYS.find((key) => {
    try {
      return environment.get(key)?.trim();
    } catch {
      // It refers to a variable that is not set here, as in a build. Binding it reports that.
      return true;
    }
  });
}
