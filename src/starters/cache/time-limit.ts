/**
 * Gives each of an operation's calls, made one after the other, the same time to answer. They share one timer, which
 * on Workers has to be the request's own, and which is the dearest part of a look-up.
 */
export class TimeLimit {
  readonly #milliseconds: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** When the time of such a call is up. */
  #due: number | undefined;
  #reject: ((error: Error) => void) | undefined;

  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds;
  }

  /** Settles as `call` does, or rejects when its time is up. */
  on<T>(call: Promise<T>): Promise<T> {
    // The clock is only read for a call that joins a timer which is running already.
    if (this.#timer === undefined) this.#wait(this.#milliseconds);
    else this.#due = Date.now() + this.#milliseconds;
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      Promise.resolve(call).then(resolve, reject);
    });
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #wait(milliseconds: number): void {
    this.#due = undefined;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#due === undefined) this.#reject?.(new Error(`no answer within ${this.#milliseconds} ms`));
      else this.#wait(Math.max(this.#due - Date.now(), 0));
    }, milliseconds);
  }
}
