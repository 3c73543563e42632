import type { RateLimit as RateLimitBinding } from "@cloudflare/workers-types";
import { all, BootError, bean, onMissingBean, onPlatform, Platform, type Source } from "../../../index.ts";
import { configuredType, onStoreType } from "../rate-limit/choice.ts";
import { MemoryStore } from "../rate-limit/memory-store.ts";
import { bindingNameOf, QUOTA } from "../rate-limit/quotas.ts";
import { RateLimitStore } from "../rate-limit/store.ts";

export const bindingRateLimitStore = bean("bindingRateLimitStore", {
  provides: [RateLimitStore],
  conditions: [onMissingBean(RateLimitStore), onPlatform("workers"), onStoreType("binding")],
  inject: [Platform, all(QUOTA), configuredType],
  destroy: false,
  create({ env }, quotas, askedFor): RateLimitStore {
    const bindings = new Map<string, RateLimitBinding>();
    for (const { name } of quotas) {
      const bound = env[bindingNameOf(name)] as RateLimitBinding | undefined;
      if (typeof bound?.limit === "function") bindings.set(name, bound);
      // A binding that was asked for, or one of the wrong kind, must not turn into memory unnoticed.
      else if (askedFor || bound !== undefined) throw missingBinding(name);
    }
    const memory = new MemoryStore();
    return {
      async count(key, quota) {
        const binding = bindings.get(quota.name);
        if (!binding) return memory.count(key, quota);
        // It does not tell how much of the period is left.
        return (await binding.limit({ key })).success ? 0 : quota.period;
      },
    };
  },
});

function missingBinding(name: string): BootError {
  return new BootError({
    code: "EB_BINDING_MISSING",
    description: `The rate limit "${name}" needs a rate limiting binding named "${bindingNameOf(name)}", and there is none.`,
    action: "Run edgeboot check, which prints the lines to add to wrangler.toml.",
  });
}

export const drivers: readonly Source[] = [bindingRateLimitStore];
