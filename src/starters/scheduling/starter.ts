import { drivers } from "#drivers/scheduling";
import { autoConfiguration } from "../../index.ts";
import { endpoint } from "../actuator/index.ts";
import { ScheduledTasks } from "./scheduled-tasks.ts";
import { scheduler } from "./task-scheduler.ts";

const scheduledTasksEndpoint = endpoint("scheduledtasks", {
  inject: [ScheduledTasks],
  selector: "job",
  // Running a job takes a grant of its own, besides exposure.
  access: "read-only",
  read: async ({ selector }, tasks) => (await import("./endpoint.ts")).read(tasks, selector),
  write: async ({ selector }, tasks) => (await import("./endpoint.ts")).run(tasks, selector),
});

/**
 * Runs the application's `scheduled` jobs. Each of them brings it along, so listing it is optional.
 *
 * @example
 * application({ name: "shop", beans: [expireLinks], starters: [scheduling] });
 */
export const scheduling = autoConfiguration("scheduling", { beans: [scheduler, scheduledTasksEndpoint, ...drivers] });
