import type { Logger } from "../../../../index.ts";
import { kafkaFailed } from "./errors.ts";

/** A rebalance or a change of leader fails a call or two, which is no reason to be DOWN. */
const GRACE = 10_000;
const LOG_INTERVAL = 30_000;

/** What keeps failing in the background, for the log and for health. */
export class Problems {
  readonly #log: Logger;
  readonly #open = new Map<string, { since: number; loggedAt: number; description: string }>();

  constructor(log: Logger) {
    this.#log = log;
  }

  get lasting(): string[] {
    return [...this.#open.values()].flatMap(({ since, description }) =>
      Date.now() - since > GRACE ? description : [],
    );
  }

  /** `activity` is a sentence's subject, and also what `clear` takes. */
  note(activity: string, error: unknown): void {
    const { code, description, action } = kafkaFailed(activity, error);
    const problem = this.#open.get(activity) ?? { since: Date.now(), loggedAt: 0, description };
    this.#open.set(activity, Object.assign(problem, { description }));
    if (Date.now() - problem.loggedAt < LOG_INTERVAL) return;
    problem.loggedAt = Date.now();
    this.#log.warn(`${description} It is tried again.`, { code, hint: action });
  }

  /** One activity has succeeded, or all have ended. */
  clear(activity?: string): void {
    if (activity === undefined) this.#open.clear();
    else this.#open.delete(activity);
  }
}
