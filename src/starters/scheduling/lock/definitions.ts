import {
  BeanFactory,
  BootError,
  bean,
  type Condition,
  condition,
  type Key,
  logger,
  onPackage,
  type Source,
  token,
} from "../../../index.ts";
import { DATABASE } from "../../database/index.ts";
import { connectRedis, redisSettings } from "../../redis/index.ts";
import { lockType, schedulingSettings } from "../settings.ts";
import type { JobLock } from "./job-lock.ts";
import type { LockDatabase } from "./sql-locks.ts";
import type { LockStore } from "./store.ts";

export const JOB_LOCK = token<JobLock>("jobLock");

/** Without its store the start fails, since going on would run every job on every instance. */
const LOCK_STORE = token<LockStore>("jobLockStore", {
  missing: {
    code: "EB_JOB_LOCK_MISSING",
    description: "the store that boot.scheduling.lock.type names, whose package is not installed.",
    action: "For sql, install kysely and use the sql starter. For redis, install @redis/client.",
  },
});

const REDIS_TIMEOUT = 5000;
const SHORTEST_LEASE = 1000;

function onLockType(...wanted: readonly string[]): Condition {
  return condition("onLockType", {
    inputs: wanted,
    evaluate({ environment }) {
      const type = environment.bind("boot.scheduling.lock.type", lockType) ?? "not set";
      return { matched: wanted.includes(type), reason: `boot.scheduling.lock.type is ${type}` };
    },
  });
}

const jobLock = bean("jobLock", {
  provides: [JOB_LOCK],
  conditions: [onLockType("sql", "redis")],
  inject: [LOCK_STORE, schedulingSettings, BeanFactory, logger("edgeboot.scheduling")],
  async create(store, { lock: { lease } }, { name }, log) {
    if (lease < SHORTEST_LEASE) {
      const description = `boot.scheduling.lock.lease is ${lease} ms, which is too short to be renewed in time.`;
      throw new BootError({ code: "EB_BIND_FAILED", description, action: "Give a second or more, such as 30s." });
    }
    const { JobLock } = await import("./job-lock.ts");
    return new JobLock({ store, application: name, lease, log });
  },
});

const redisLockStore = bean("redisJobLockStore", {
  provides: [LOCK_STORE],
  conditions: [onLockType("redis"), onPackage("@redis/client")],
  inject: [redisSettings],
  async create(settings) {
    const { redisLocks } = await import("./redis-locks.ts");
    return redisLocks(await connectRedis(settings, REDIS_TIMEOUT));
  },
});

const sqlLockStore = bean("sqlJobLockStore", {
  provides: [LOCK_STORE],
  conditions: [onLockType("sql"), onPackage("kysely")],
  inject: [DATABASE as Key<LockDatabase>],
  create: async (db) => (await import("./sql-locks.ts")).sqlLocks(db),
});

export const jobLocks: readonly Source[] = [jobLock, redisLockStore, sqlLockStore];
