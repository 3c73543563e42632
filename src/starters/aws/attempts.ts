import { CallFailure, unanswered } from "./failures.ts";

export const ATTEMPTS = 3;
const LONGEST_BACKOFF = 2000;

export interface Patience {
  readonly signal?: AbortSignal;
  /** Of each attempt, in milliseconds. */
  readonly timeout?: number;
  readonly attempts?: number;
}

/** Runs `attempt` again while it fails in a way that passes. Rejects with a `CallFailure`. */
export async function withRetries<Result>(
  { signal, timeout = Infinity, attempts = ATTEMPTS }: Patience,
  attempt: (signal: AbortSignal, isLast: boolean) => Promise<Result>,
): Promise<Result> {
  for (let count = 1; ; count++) {
    const isLast = count >= attempts;
    try {
      return await within(timeout, (limit) => attempt(signal ? AbortSignal.any([signal, limit]) : limit, isLast));
    } catch (error) {
      const failure = error instanceof CallFailure ? error : unanswered(error);
      if (isLast || !isPassing(failure)) throw failure;
      await backOff(count, signal);
      if (signal?.aborted) throw failure;
    }
  }
}

export function isPassing({ status, type = "" }: Pick<CallFailure, "status"> & { type?: string }): boolean {
  return status === undefined || (status >= 500 && status !== 501) || status === 429 || /throttl/i.test(type);
}

export function backOff(attempt: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const timer = setTimeout(end, Math.random() * Math.min(50 * 2 ** attempt, LONGEST_BACKOFF));
    signal?.addEventListener("abort", end);
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    }
  });
}

/** The limit ends with the work, so it does not cut off a body that is read later. */
async function within<Result>(milliseconds: number, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const limit = new AbortController();
  const expire = (): void => limit.abort(new Error(`no answer within ${milliseconds} ms`));
  const timer = Number.isFinite(milliseconds) ? setTimeout(expire, milliseconds) : undefined;
  try {
    return await work(limit.signal);
  } finally {
    clearTimeout(timer);
  }
}
