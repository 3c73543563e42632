import type { MaybePromise } from "../support/promises.ts";

/**
 * Observes the steps of a start: those of the run, those of the refresh, and one for each bean.
 *
 * @example
 * application({ name: "shop", startupRecorder: { start: (step) => (console.time(step), () => console.timeEnd(step)) } });
 */
export interface StartupRecorder {
  /** Returns the function to call when the step has ended, whether or not it failed. */
  start(step: string, tags?: Readonly<Record<string, string>>): () => void;
}

/** What is running, in words for a report. A function puts them together only if a report needs them. */
type Activity = string | (() => string);

/** Runs a start's named steps, and knows which one it is in. */
export class StartupSteps {
  readonly recorder: StartupRecorder | undefined;
  #activity: Activity = "the start";
  #cancellation: Error | undefined;

  constructor(recorder?: StartupRecorder) {
    this.recorder = recorder;
  }

  /** It stays as it is when a step throws. */
  get activity(): string {
    return typeof this.#activity === "string" ? this.#activity : this.#activity();
  }

  async run<Args extends unknown[], T>(
    step: string,
    work: (...args: Args) => MaybePromise<T>,
    ...args: Args
  ): Promise<T> {
    this.begin(`step "${step}"`);
    const end = this.recorder?.start(step);
    try {
      return await work(...args);
    } finally {
      end?.();
    }
  }

  /** Names the next piece of work, unless the start was given up. */
  begin(activity: Activity): void {
    if (this.#cancellation) throw this.#cancellation;
    this.#activity = activity;
  }

  /** Names the next piece of work, which goes on even if the start was given up. */
  describe(activity: Activity): void {
    this.#activity = activity;
  }

  /** Lets no further step begin. */
  cancel(reason: Error): void {
    this.#cancellation = reason;
  }
}
