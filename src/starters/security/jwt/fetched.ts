import type { Logger } from "../../../index.ts";
import { CALL_TIMEOUT, PAUSE_AFTER_FAILURE } from "../settings.ts";

/** An attempt may take a few calls. One that is older than this was dropped, as Workers does when a client leaves. */
const LONGEST_ATTEMPT = 2 * CALL_TIMEOUT;
const FRESH_FOR = 5 * 60_000;
/** An outage of the issuer is bridged, but a key that it has withdrawn does not work for ever. */
const USABLE_FOR = 24 * 60 * 60_000;
/** With a value to go on, only one request in this time waits for an issuer that is down. */
const PAUSE_WHILE_BRIDGING = 30_000;
const PAUSE_BETWEEN_RENEWALS = 10_000;

/** Something that an issuer publishes. However many requests ask, one call is made at a time, with pauses between. */
export class Fetched<T> {
  readonly #load: () => Promise<T>;
  readonly #log: Logger;
  #known: { readonly value: T; readonly at: number } | undefined;
  #failure: { readonly error: Error; readonly at: number } | undefined;
  #loadingSince: number | undefined;
  #renewedAt = Number.NEGATIVE_INFINITY;

  constructor(load: () => Promise<T>, log: Logger) {
    this.#load = load;
    this.#log = log;
  }

  /** The value, if it is there without a call. */
  get fresh(): T | undefined {
    return this.#known && ageOf(this.#known.at) < FRESH_FOR ? this.#known.value : undefined;
  }

  /** An old value stands in while the issuer is down. With none it throws a 503. */
  async get(): Promise<T> {
    const old = this.#known && ageOf(this.#known.at) < USABLE_FOR ? this.#known : undefined;
    if (!old) return this.#newest();
    if (this.fresh || this.#isLoading || this.#failedWithin(PAUSE_WHILE_BRIDGING)) return old.value;
    await this.#attempt();
    if (this.#failure) this.#log.warn(`What the issuer last published is still in use. ${this.#failure.error.message}`);
    return (this.#known ?? old).value;
  }

  /** For a value that seems out of date. Any client can make it seem so, which is why this is rationed. */
  async renew(): Promise<T> {
    if (!this.#isLoading && !this.#failure) {
      if (ageOf(this.#renewedAt) < PAUSE_BETWEEN_RENEWALS) return this.get();
      this.#renewedAt = Date.now();
    }
    return this.#newest();
  }

  async #newest(): Promise<T> {
    // On Workers a request cannot rely on another's promise, so it looks again until that attempt has ended.
    const before = this.#known;
    while (this.#isLoading) await new Promise((resolve) => setTimeout(resolve, 10));
    if (this.#known === before && !this.#failedWithin(PAUSE_AFTER_FAILURE)) await this.#attempt();
    const failure = this.#failure;
    if (failure) throw (await import("./unavailable.ts")).issuerUnavailable(failure.error);
    return this.#known?.value as T;
  }

  get #isLoading(): boolean {
    return this.#loadingSince !== undefined && ageOf(this.#loadingSince) < LONGEST_ATTEMPT;
  }

  #failedWithin(time: number): boolean {
    return this.#failure !== undefined && ageOf(this.#failure.at) < time;
  }

  async #attempt(): Promise<void> {
    this.#loadingSince = Date.now();
    try {
      this.#known = { value: await this.#load(), at: Date.now() };
      this.#failure = undefined;
    } catch (error) {
      this.#failure = { error: error as Error, at: Date.now() };
    } finally {
      this.#loadingSince = undefined;
    }
  }
}

function ageOf(time: number): number {
  return Date.now() - time;
}
