import { drivers } from "#drivers/storage";
import {
  all,
  autoConfiguration,
  BeanFactory,
  BootError,
  bean,
  configuration,
  onMissingBean,
  onWebApplication,
  optional,
  Platform,
  provider,
} from "../../index.ts";
import { exceptionHandler } from "../../web/index.ts";
import { healthIndicator } from "../actuator/index.ts";
import { AwsCredentials } from "../aws/index.ts";
import { CheckedBucket } from "./checked-bucket.ts";
import { noStore, onStoreType } from "./choice.ts";
import { BUCKET, type BucketLocation } from "./locations.ts";
import { OPEN_BUCKET } from "./named-bucket.ts";
import { storageSettings } from "./settings.ts";
import { ObjectStore } from "./store.ts";

export const s3Storage = bean("s3Storage", {
  provides: [ObjectStore],
  conditions: [onStoreType("s3")],
  inject: [storageSettings, Platform, optional(AwsCredentials)],
  destroy: false,
  create: async ({ s3 }, { env }, credentials) => (await import("./s3/store.ts")).s3Store(s3, env, credentials),
});

const memoryStorage = bean("memoryStorage", {
  provides: [ObjectStore],
  conditions: [onStoreType("memory")],
  destroy: false,
  create: async () => (await import("./memory-store.ts")).memoryStore(),
});

const bucketOpener = bean("bucketOpener", {
  provides: [OPEN_BUCKET],
  inject: [all(ObjectStore), provider(BeanFactory)],
  destroy: false,
  create: (stores, context) => async (location: BucketLocation) => {
    const store = stores.find((one) => one === stores.at(-1) || (one.takes?.(location) ?? true));
    if (!store) throw noStore();
    return new CheckedBucket(location.id, store.name, await store.open(location), context);
  },
});

const storageHealth = healthIndicator("storage", {
  conditions: [onMissingBean("storageHealthIndicator")],
  inject: [all(BUCKET)],
  check: async (buckets) => (await import("./health.ts")).healthOf(buckets),
});

/** It has no order, so the application's own handlers come first. */
const storageProblems = exceptionHandler("storageProblems", {
  conditions: [onWebApplication()],
  on: BootError,
  handle: async (error, c) => (await import("./problems.ts")).problemFor(error, c.req.raw),
});

/**
 * Keeps each `bucket` on R2, on S3 or in a folder.
 *
 * @example
 * application({ name: "shop", beans: [avatars], starters: [storage] });
 */
export const storage = autoConfiguration("storage", {
  beans: [
    configuration("objectStores", {
      conditions: [onMissingBean(ObjectStore)],
      beans: [...drivers, s3Storage, memoryStorage],
    }),
    bucketOpener,
    storageHealth,
    storageProblems,
  ],
});
