import { bean, onMissingBean } from "../../../index.ts";
import { onStoreType } from "./choice.ts";
import { MemoryStore } from "./memory-store.ts";
import { RateLimitStore } from "./store.ts";

export const memoryRateLimitStore = bean("memoryRateLimitStore", {
  provides: [RateLimitStore],
  conditions: [onMissingBean(RateLimitStore), onStoreType("memory")],
  destroy: false,
  create: () => new MemoryStore(),
});

export const noRateLimitStore = bean("noRateLimitStore", {
  provides: [RateLimitStore],
  conditions: [onMissingBean(RateLimitStore), onStoreType("none")],
  destroy: false,
  create: () => ({ count: async () => 0 }),
});
