import { ApplicationContext, bean, Platform } from "../../index.ts";
import { ScheduledTasks } from "./scheduled-tasks.ts";
import { schedulingSettings } from "./settings.ts";

/** Lazy, since on Workers and Lambda most starts are for a request and run no job. */
export const scheduler = bean("taskScheduler", {
  provides: [ScheduledTasks],
  fallback: true,
  lazy: true,
  inject: [ApplicationContext, Platform],
  // Declared so that a misspelt key is noticed.
  dependsOn: [schedulingSettings],
  destroy: false,
  create: async (context, platform) => new (await import("./scheduler.ts")).Scheduler(context, platform),
});
