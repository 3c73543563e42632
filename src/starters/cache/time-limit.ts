/**
 * Gives each of an operation's calls, made one after the other, the same time to answer. They share one timer, which
 * on Workers has to be the request's own, and which is the dearest part of a look-up.
 */
export class TimeLimit {
  readonly #milliseconds: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #due = 0;
  #reject: ((error: Error) => void) | undefined;

  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds;
  }

  /** Settles as `call` does, or rejects when its time is up. */
  on<T>(call: Promise<T>): Promise<T> {
    this.#due = Date.now() + this.#milliseconds;
    if (this.#timer === undefined) this.#wait();
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      Promise.resolve(call).then(resolve, reject);
    });
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #wait(): void {
    const due = this.#due;
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        if (this.#due === due) this.#reject?.(new Error(`no answer within ${this.#milliseconds} ms`));
        else this.#wait();
      },
      Math.max(due - Date.now(), 0),
    );
  }
}
