import { workerHandler } from "../../../../adapters/workers/index.ts";
import { type BeanDefinition, condition, configuration, logger, onPlatform, type Source } from "../../../index.ts";
import { findJobs, JOB } from "../jobs.ts";
import { scheduler } from "../task-scheduler.ts";
import { isTickOf, triggerOf } from "./cron-triggers.ts";

/** It always matches. As a condition it refuses a bad schedule while the start is planned, which costs a start nothing. */
const withSoundSchedules = condition("onSchedules", {
  readsBeans: true,
  inputs: [JOB],
  evaluate(context) {
    const triggers = findJobs(context, context.environment).flatMap((job) => triggerOf(job) ?? []);
    return { matched: true, reason: `the jobs need ${triggers.map((text) => `"${text}"`).join(", ") || "no trigger"}` };
  },
});

/** One handler for all jobs, created at the first tick. For `edgeboot check` it stands for each job's trigger. */
export const cronTriggers: BeanDefinition = {
  ...workerHandler("cronTriggers", {
    on: "scheduled",
    conditions: [withSoundSchedules],
    inject: [scheduler, logger("edgeboot.scheduling")],
    accepts: ({ cron }, { jobs }) => jobs.some((job) => isTickOf(job, cron)),
    handle: ({ cron }, scheduler, log) => scheduler.executeAll((job) => isTickOf(job, cron), log),
  }),
  lazy: true,
};

export const drivers: readonly Source[] = [
  configuration("workersScheduling", { conditions: [onPlatform("workers")], beans: [cronTriggers] }),
];
