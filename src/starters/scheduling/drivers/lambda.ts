import { lambdaHandler } from "../../../../adapters/lambda/index.ts";
import { factoryPostProcessor, onPlatform, type Source } from "../../../index.ts";
import { type Cron, weekdayField } from "../cron.ts";
import { findJobs, type Job, unsupported } from "../jobs.ts";
import { scheduler } from "../task-scheduler.ts";

/** One handler for each job, from which the build writes a schedule into the SAM template. */
const eventBridgeSchedules = factoryPostProcessor("eventBridgeSchedules", {
  conditions: [onPlatform("lambda")],
  process(registry, environment) {
    for (const job of findJobs(registry, environment)) {
      if (!job.cron) continue;
      const handler = lambdaHandler(job.name, {
        on: "schedule",
        schedule: toSchedule(job, job.cron),
        timeZone: job.zone,
        inject: [scheduler],
        handle: (_, scheduler) => scheduler.execute(job.name),
      });
      // As wiring it may share its job's name, which reports and EventBridge's ticks then go by.
      registry.register({ ...handler, anonymous: true, lazy: true });
    }
  },
});

/** EventBridge has a sixth field for the year, and wants `?` in one of the two for days. */
function toSchedule(job: Job, cron: Cron): string {
  const { minute, hour, day, month, weekdays } = cron;
  if (weekdays && day !== "*") {
    const action = `Write * for one of the two, ${cron.needsBothDays ? "and have the job look at the date" : "or define one job for each"}.`;
    throw unsupported(job, "EventBridge takes days of the month or weekdays, not both", action);
  }
  return `cron(${minute} ${hour} ${weekdays ? "?" : day} ${month} ${weekdays ? weekdayField(cron, 1) : "?"} *)`;
}

export const drivers: readonly Source[] = [eventBridgeSchedules];
