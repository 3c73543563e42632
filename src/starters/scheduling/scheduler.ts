import { type ApplicationContext, BootError, type Logger, type Platform } from "../../index.ts";
import { findJobs, type Job } from "./jobs.ts";
import type { ScheduledTask, ScheduledTasks } from "./scheduled-tasks.ts";

/** Runs jobs for the drivers and for the application. It looks them up late, so a job may inject it. */
export class Scheduler implements ScheduledTasks {
  readonly jobs: readonly Job[];
  readonly #context: ApplicationContext;
  readonly #takesTurns: boolean;
  readonly #lastRuns = new Map<string, ScheduledTask["lastRun"]>();
  /** The end of the last run that was asked for, by job. */
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(context: ApplicationContext, platform: Platform) {
    this.jobs = findJobs(context, context.environment);
    this.#context = context;
    // A Workers request that waits for another's promise may wait for ever.
    this.#takesTurns = platform.name !== "workers";
  }

  list(): ScheduledTask[] {
    return this.jobs.map(({ name, expression, zone, cron }) => ({
      name,
      cron: expression,
      ...(zone && { zone }),
      enabled: !!cron,
      lastRun: this.#lastRuns.get(name),
    }));
  }

  async run(name: string): Promise<void> {
    if (!this.jobs.some((job) => job.name === name)) {
      throw new BootError({
        code: "EB_JOB_UNKNOWN",
        description: `There is no job named ${JSON.stringify(name)}.`,
        action: `Name one of the application's jobs: ${this.jobs.map((job) => job.name).join(", ") || "it has none"}.`,
      });
    }
    const start = (): Promise<void> => this.#context.invoke(() => this.execute(name));
    if (!this.#takesTurns) return start();
    const turn = this.#turns.get(name)?.then(start, start) ?? start();
    this.#turns.set(name, turn);
    try {
      await turn;
    } finally {
      if (this.#turns.get(name) === turn) this.#turns.delete(name);
    }
  }

  /** Runs a job in the invocation that a platform has begun for it. */
  async execute(name: string): Promise<void> {
    const time = new Date();
    this.#lastRuns.set(name, { time, status: "STARTED" });
    try {
      await (await this.#context.get<() => unknown>(name))();
      this.#lastRuns.set(name, { time, status: "SUCCESS" });
    } catch (error) {
      this.#lastRuns.set(name, { time, status: "ERROR", error });
      throw error;
    }
  }

  /** Runs the jobs of one tick in turn. One that fails stops no other, but then this rejects. */
  async executeAll(isDue: (job: Job) => boolean, log: Logger): Promise<void> {
    const errors: unknown[] = [];
    for (const { name } of this.jobs.filter(isDue)) {
      try {
        await this.execute(name);
      } catch (error) {
        log.error(`Job "${name}" failed`, { job: name, error });
        errors.push(error);
      }
    }
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} jobs failed`);
    if (errors.length === 1) throw errors[0];
  }

  isRunning(name: string): boolean {
    return this.#turns.has(name);
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.#turns.values());
  }
}
