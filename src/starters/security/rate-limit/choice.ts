import { type Condition, type ConditionContext, condition, property, setting } from "../../../index.ts";
import { redisKeyIn } from "../../redis/index.ts";
import { bindingNameOf, limitNamesIn } from "./quotas.ts";

type StoreType = "binding" | "redis" | "memory" | "none";

export const TYPE_KEY = "boot.security.rate-limit.type";
const storeType = setting.optional(setting.enum<StoreType>(["binding", "redis", "memory", "none"]));
export const configuredType = property(TYPE_KEY, storeType);

/** Matches if this is the store that the configuration and the bindings point to. */
export function onStoreType(wanted: StoreType): Condition {
  return condition("onRateLimitType", {
    inputs: [wanted],
    readsBeans: true,
    evaluate(context) {
      const [chosen, reason] = chooseStore(context);
      return { matched: chosen === wanted, reason };
    },
  });
}

function chooseStore(context: ConditionContext): [StoreType, string] {
  const { environment, platform } = context;
  const configured = environment.bind(TYPE_KEY, storeType);
  if (configured) return [configured, `${TYPE_KEY} is ${configured}`];
  if (platform.name === "workers") {
    const bindings = limitNamesIn(context).map((name) => {
      const binding = bindingNameOf(name);
      return { binding, isBound: typeof platform.env[binding] === "object" };
    });
    const reasons = bindings.map(({ binding, isBound }) => `binding "${binding}" is ${isBound ? "" : "not "}bound`);
    return [bindings.some(({ isBound }) => isBound) ? "binding" : "memory", reasons.join(", and ")];
  }
  const key = redisKeyIn(environment);
  if (!key) return ["memory", "neither boot.data.redis.url nor .host is set"];
  // Only our own key insists on Redis. The others may have come with a Spring service's file.
  const isUsable = key === "boot.data.redis.url" || context.hasPackage("@redis/client");
  return isUsable ? ["redis", `${key} is set`] : ["memory", `${key} is set, but @redis/client is not installed`];
}
