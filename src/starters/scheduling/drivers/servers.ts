import {
  bean,
  configuration,
  factoryPostProcessor,
  Lifecycle,
  logger,
  onPlatform,
  optional,
  type Source,
} from "../../../index.ts";
import { findJobs } from "../jobs.ts";
import { JOB_LOCK, jobLocks } from "../lock/definitions.ts";
import { scheduler } from "../task-scheduler.ts";

const cronTimers = bean("cronTimers", {
  provides: [Lifecycle],
  inject: [scheduler, optional(JOB_LOCK), logger("edgeboot.scheduling")],
  create: async (scheduler, lock, log) => (await import("./timers.ts")).cronTimers(scheduler, lock, log),
});

/** It comes before any bean, so that `edgeboot check` finds a bad expression. */
const cronCheck = factoryPostProcessor("cronCheck", { process: findJobs });

export const drivers: readonly Source[] = [
  configuration("timerScheduling", {
    conditions: [onPlatform("node", "bun", "deno")],
    beans: [cronTimers, cronCheck, ...jobLocks],
  }),
];
