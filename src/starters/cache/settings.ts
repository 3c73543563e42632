import { type BeanType, type Condition, type ConditionContext, condition, properties, setting } from "../../index.ts";
import { redisKeyIn } from "../redis/index.ts";

// `simple` and `caffeine` are Spring's words for `memory`.
const type = setting.optional(setting.enum(["kv", "redis", "memory", "none", "simple", "caffeine"]));
type StoreType = "kv" | "redis" | "memory" | "none";

export const DEFAULT_BINDING = "CACHE";

export const cacheSettings = properties("boot.cache", {
  type,
  binding: setting.string(DEFAULT_BINDING),
  keyPrefix: setting.optional(setting.string()),
  ttl: setting.duration("10m"),
  caches: setting.map(setting.object({ ttl: setting.optional(setting.duration()) }), {}),
  timeout: setting.duration("1s"),
  loadWait: setting.duration("5s"),
  memory: setting.object({ maxSize: setting.size("16MB") }),
});

export type CacheSettings = BeanType<typeof cacheSettings>;

/** Matches if this is the store that the configuration and the bindings point to. */
export function onStoreType(wanted: StoreType): Condition {
  return condition("onCacheType", {
    inputs: [wanted],
    evaluate(context) {
      const [chosen, reason] = chooseStore(context);
      return { matched: chosen === wanted, reason };
    },
  });
}

function chooseStore({ environment, platform, hasPackage }: ConditionContext): [StoreType, string] {
  const configured = environment.bind("boot.cache.type", type);
  if (configured === "simple" || configured === "caffeine") return ["memory", `boot.cache.type is ${configured}`];
  if (configured) return [configured, `boot.cache.type is ${configured}`];
  if (platform.name === "workers") {
    // A binding that was named and is missing must not turn into memory unnoticed.
    if (environment.get("boot.cache.binding")) return ["kv", "boot.cache.binding is set"];
    const bound = platform.env[DEFAULT_BINDING];
    if (bound && typeof bound === "object") return ["kv", `binding "${DEFAULT_BINDING}" is bound`];
  }
  const key = redisKeyIn(environment);
  if (!key) return ["memory", "no KV namespace is bound, and neither boot.data.redis.url nor .host is set"];
  // Only our own key insists on Redis. The others may have come with a Spring service's file.
  const isUsable = key === "boot.data.redis.url" || (platform.name !== "workers" && hasPackage("@redis/client"));
  return isUsable ? ["redis", `${key} is set`] : ["memory", `${key} is set, but @redis/client cannot be used`];
}
