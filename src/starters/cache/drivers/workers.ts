import { kv } from "../../../../adapters/workers/index.ts";
import {
  type BeanDefinition,
  bean,
  type Condition,
  condition,
  configuration,
  factoryPostProcessor,
  not,
  onMissingBean,
  onPlatform,
  type Source,
} from "../../../index.ts";
import { DEFAULT_BINDING, onStoreType } from "../settings.ts";
import { CacheStore } from "../store.ts";
import { KvStore } from "./kv-store.ts";

const onUsualBinding = condition("onCacheBinding", {
  inputs: [],
  evaluate({ environment }) {
    const binding = environment.get("boot.cache.binding") || DEFAULT_BINDING;
    return { matched: binding === DEFAULT_BINDING, reason: `the cache's binding is "${binding}"` };
  },
});

/** The binding is injected, so that `edgeboot check` looks for it in the Wrangler config. */
function kvCacheStore(binding: string, conditions?: readonly Condition[]): BeanDefinition {
  return bean("kvCacheStore", {
    provides: [CacheStore],
    conditions,
    inject: [kv(binding)],
    destroy: false,
    create: (namespace): CacheStore => new KvStore(namespace),
  });
}

/** Only a start that names another binding pays for a post-processor. */
const kvCacheBinding = factoryPostProcessor("kvCacheBinding", {
  conditions: [not(onUsualBinding)],
  process: (registry, environment) => registry.register(kvCacheStore(environment.get("boot.cache.binding") as string)),
});

export const drivers: readonly Source[] = [
  configuration("kvCache", {
    conditions: [onMissingBean(CacheStore), onPlatform("workers"), onStoreType("kv")],
    beans: [kvCacheStore(DEFAULT_BINDING, [onUsualBinding]), kvCacheBinding],
  }),
];
