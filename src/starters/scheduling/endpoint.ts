// What /actuator/scheduledtasks does.

import type { ScheduledTask, ScheduledTasks } from "./scheduled-tasks.ts";

export function read(tasks: ScheduledTasks, job: string | undefined): object | undefined {
  if (!job) return { cron: tasks.list().map(describe) };
  const task = tasks.list().find(({ name }) => name === job);
  return task && describe(task);
}

export async function run(tasks: ScheduledTasks, job: string | undefined): Promise<Response | undefined> {
  if (!job || !read(tasks, job)) return new Response(null, { status: 404 });
  await tasks.run(job);
  return undefined;
}

/** In the shape of Spring's. */
function describe({ name, cron, zone, enabled, lastRun }: ScheduledTask): object {
  const error = lastRun?.error;
  const exception = error instanceof Error ? { type: error.name, message: error.message } : undefined;
  const lastExecution = lastRun && { time: lastRun.time.toISOString(), status: lastRun.status, exception };
  return { runnable: { target: name }, expression: cron, zone, enabled, lastExecution };
}
