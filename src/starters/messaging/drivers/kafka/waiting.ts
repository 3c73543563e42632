import { setTimeout } from "node:timers/promises";

/** Ends early, and quietly, when `signal` aborts. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return setTimeout(milliseconds, undefined, { signal }).catch(() => {});
}

/** Doubles from `first` with each failure. */
export function backoff(failures: number, first = 250, longest = 5000): number {
  return Math.min(first * 2 ** Math.min(failures - 1, 30), Math.max(first, longest));
}

/** Whether `work` ended in time. It must not reject. */
export async function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  const ended = new AbortController();
  work.then(() => ended.abort());
  await pause(milliseconds, ended.signal);
  return ended.signal.aborted;
}

/** Lets a limited number go at once, and the others in the order in which they came. */
export class Turns {
  #free: number;
  readonly #waiting: (() => void)[] = [];

  constructor(count: number) {
    this.#free = count;
  }

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}
