export type MaybePromise<T> = T | PromiseLike<T>;

/** Timers fire at once when given more than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

export function isPromise<T>(value: MaybePromise<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** Whether `work` ended within `milliseconds`. Rejects if it does, and leaves no timer behind. */
export async function endsWithin(work: unknown, milliseconds: number): Promise<boolean> {
  if (!isPromise(work)) return true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_DELAY), false);
  });
  try {
    return await Promise.race([Promise.resolve(work).then(() => true), timeout]);
  } finally {
    clearTimeout(timer);
  }
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Work that nobody awaits, but that has to end before something closes. */
export class PendingWork {
  readonly #running = new Set<Promise<unknown>>();

  /** Failures are the caller's to report: here they only count as an end. */
  add(work: unknown): void {
    const forget = (): void => void this.#running.delete(tracked);
    const tracked: Promise<void> = Promise.resolve(work).then(forget, forget);
    this.#running.add(tracked);
  }

  /** Also waits for work that is added meanwhile. Returns no promise when there is nothing to wait for. */
  drain(): Promise<void> | undefined {
    return this.#running.size > 0 ? Promise.all(this.#running).then(() => this.drain()) : undefined;
  }
}
