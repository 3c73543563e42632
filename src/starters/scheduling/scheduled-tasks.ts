import { token } from "../../index.ts";

/** A job, and how it has fared in this process or isolate. */
export interface ScheduledTask {
  readonly name: string;
  readonly cron: string;
  /** Absent for UTC. */
  readonly zone?: string;
  /** Whether its schedule is in force. */
  readonly enabled: boolean;
  readonly lastRun?: {
    readonly time: Date;
    readonly status: "STARTED" | "SUCCESS" | "ERROR";
    readonly error?: unknown;
  };
}

export interface ScheduledTasks {
  list(): ScheduledTask[];
  /** Runs a job now, in a request scope of its own, and rejects if it fails. On a server it waits for its turn. */
  run(name: string): Promise<void>;
}

/**
 * Lists and runs the application's jobs, on any platform.
 *
 * @example
 * await (await context.get(ScheduledTasks)).run("expireLinks");
 */
export const ScheduledTasks = token<ScheduledTasks>("scheduledTasks", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the scheduling starter, which is not in use.",
    action:
      'Import { scheduling } from "edgeboot/scheduling", and add it to the application\'s starters. To keep jobs from running, set boot.scheduling.enabled=false instead.',
  },
});
