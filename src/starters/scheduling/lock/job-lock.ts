import type { Logger } from "../../../index.ts";
import type { Claim, LockStore } from "./store.ts";

interface Options {
  readonly store: LockStore;
  readonly application: string;
  /** How long a holder that has fallen silent keeps the lock, in milliseconds. */
  readonly lease: number;
  readonly log: Logger;
}

/** Has each tick run by one instance. The others watch until it is done, and one of them takes over if the holder dies. */
export class JobLock {
  readonly #options: Options;
  /** How often a lease is renewed, and a held lock is asked for again. */
  readonly #interval: number;
  /** Ends the wait for the latest tick, by job. */
  readonly #waits = new Map<string, AbortController>();
  readonly #attempts = new Set<Promise<void>>();

  constructor(options: Options) {
    this.#options = options;
    this.#interval = options.lease / 3;
  }

  /** `run` must not reject. A tick that is still waited for gives way to this one. */
  runOnce(job: string, tick: number, run: () => Promise<void>): void {
    const wait = new AbortController();
    this.#waits.get(job)?.abort();
    this.#waits.set(job, wait);
    const claim = { lock: `${this.#options.application}:${job}`, tick, holder: crypto.randomUUID() };
    const attempt = this.#take(job, claim, wait.signal)
      .then((isTaken) => (isTaken ? this.#hold(job, claim, run) : undefined))
      .finally(() => this.#attempts.delete(attempt));
    this.#attempts.add(attempt);
  }

  /** Stops waiting, and settles once the locks in hand are released. */
  async stop(): Promise<void> {
    for (const wait of this.#waits.values()) wait.abort();
    await Promise.all(this.#attempts);
  }

  async #take(job: string, claim: Claim, signal: AbortSignal): Promise<boolean> {
    const { store, lease, log } = this.#options;
    let isHeldByOther = false;
    let hasFailed = false;
    while (!signal.aborted) {
      try {
        const outcome = await store.take(claim, Date.now(), Date.now() + lease);
        if (outcome === "taken" && isHeldByOther) log.warn(`Job "${job}" is taken over from another instance`, { job });
        if (outcome !== "held") return outcome === "taken";
        isHeldByOther = true;
      } catch (error) {
        if (!hasFailed) log.error(`Job "${job}" waits, since its lock cannot be reached`, { job, error });
        hasFailed = true;
      }
      await pause(this.#interval, signal);
    }
    return false;
  }

  async #hold(job: string, claim: Claim, run: () => Promise<void>): Promise<void> {
    const ended = new AbortController();
    const renewing = this.#renew(job, claim, ended.signal);
    await run();
    ended.abort();
    // The ticks that came meanwhile are skipped, as they are on one instance.
    const doneUntil = Math.max(claim.tick, Date.now());
    await renewing;
    await this.#release(job, claim, doneUntil);
  }

  async #renew(job: string, claim: Claim, signal: AbortSignal): Promise<void> {
    const { store, lease, log } = this.#options;
    while (await pause(this.#interval, signal)) {
      try {
        if (await store.renew(claim, Date.now() + lease)) continue;
        return log.warn(`Job "${job}" has lost its lock, so another instance may be running it too`, { job });
      } catch (error) {
        log.warn(`The lock of job "${job}" could not be renewed`, { job, error });
      }
    }
  }

  /** It tries for as long as the lease lasts, since a lock that is left behind has the tick run again. */
  async #release(job: string, claim: Claim, doneUntil: number): Promise<void> {
    const { store, lease, log } = this.#options;
    const deadline = Date.now() + lease;
    for (;;) {
      try {
        return await store.release(claim, doneUntil);
      } catch (error) {
        if (Date.now() > deadline) {
          return log.error(`The lock of job "${job}" could not be released, so it may run again`, { job, error });
        }
        await pause(this.#interval / 10);
      }
    }
  }
}

/** Whether the time passed without an abort. */
function pause(milliseconds: number, signal?: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve(!signal?.aborted);
    };
    const timer = setTimeout(end, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", end);
  });
}
