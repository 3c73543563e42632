/** Lets a number of callers through at once. The others wait in turn, each for a limited time. */
export class Slots {
  readonly #size: number;
  readonly #waiting = new Set<() => void>();
  #taken = 0;

  constructor(size: number) {
    this.#size = size;
  }

  /** Whether a slot came free in time. If so, it has to be given back. */
  take(timeout: number): boolean | Promise<boolean> {
    if (this.#taken < this.#size) {
      this.#taken++;
      return true;
    }
    return new Promise((resolve) => {
      const admit = (): void => {
        clearTimeout(timer);
        resolve(true);
      };
      const timer = setTimeout(() => {
        this.#waiting.delete(admit);
        resolve(false);
      }, timeout);
      this.#waiting.add(admit);
    });
  }

  giveBack(): void {
    const [admit] = this.#waiting;
    if (admit) {
      this.#waiting.delete(admit);
      admit();
    } else {
      this.#taken--;
    }
  }

  get areAllFree(): boolean {
    return this.#taken === 0;
  }
}
