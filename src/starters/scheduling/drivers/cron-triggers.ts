import { type Cron, formatCron } from "../cron.ts";
import { type Job, unsupported } from "../jobs.ts";

/** The Cron Trigger that a job needs in the Wrangler config, or none if it is switched off. */
export function triggerOf(job: Job): string | undefined {
  const { cron, zone } = job;
  if (!cron) return undefined;
  if (zone) throw unsupported(job, "Cron Triggers know only UTC", "Write the time in UTC, and leave the zone empty.");
  if (cron.needsBothDays) {
    const action = "Write * for one of the two, and have the job look at the date.";
    throw unsupported(job, "a Cron Trigger cannot ask for both a day of the month and a weekday", action);
  }
  return formatCron(withoutLongSteps(cron), 1);
}

/** Cloudflare refuses a step over 30 for the day or 11 for the month. Either one reaches only the first. */
function withoutLongSteps(cron: Cron): Cron {
  return { ...cron, day: cron.day === "*/31" ? "1" : cron.day, month: cron.month === "*/12" ? "1" : cron.month };
}

/** Whether a tick with this text is the job's. Local tools also fire the long steps. */
export function isTickOf(job: Job, text: string): boolean {
  return !!job.cron && (text === triggerOf(job) || text === formatCron(job.cron, 1));
}
