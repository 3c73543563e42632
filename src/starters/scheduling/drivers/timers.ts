import type { Cron } from "croner";
import type { Lifecycle, Logger } from "../../../index.ts";
import { formatCron } from "../cron.ts";
import type { JobLock } from "../lock/job-lock.ts";
import type { Scheduler } from "../scheduler.ts";

/** Runs each job from a timer. With a lock, only the instance that gets it does. */
export function cronTimers(scheduler: Scheduler, lock: JobLock | undefined, log: Logger): Lifecycle {
  const jobs = scheduler.jobs.flatMap(({ name, zone, cron }) => (cron ? { name, zone, cron } : []));
  let timers: Cron[] = [];

  function tick(job: string, due: number): void {
    const run = () => scheduler.run(job).catch((error) => log.error(`Job "${job}" failed`, { job, error }));
    if (scheduler.isRunning(job)) log.warn(`Job "${job}" is still running, so this run is skipped`, { job });
    else if (lock) lock.runOnce(job, due, run);
    else run();
  }

  return {
    keepsAlive: jobs.length > 0,
    async start() {
      if (jobs.length === 0) return;
      const { Cron } = await import("croner");
      timers = jobs.map(({ name, zone, cron }) => {
        const options = { ...(zone ? { timezone: zone } : { utcOffset: 0 }), domAndDow: cron.needsBothDays };
        const timer = new Cron(formatCron(cron, 0), options);
        // A tick goes by the time that it was due, which is the same on every instance however late a timer fires.
        let due = timer.nextRun();
        return timer.schedule(() => {
          tick(name, Number(due));
          due = timer.nextRun();
        });
      });
    },
    async stop() {
      for (const timer of timers) timer.stop();
      await lock?.stop();
      await scheduler.idle();
    },
  };
}
