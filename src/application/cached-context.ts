import type { Context } from "../context/context.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import type { Variables } from "../environment/variables.ts";
import { endsWithin, sleep } from "../support/promises.ts";
import type { ApplicationOptions } from "./application.ts";
import { EnvSnapshot } from "./env-snapshot.ts";
import type { Host } from "./host.ts";
import { DEFAULT_STARTUP_TIMEOUT, Launch, WAIT_SLICE } from "./launch.ts";

const FIRST_BACKOFF = 100;
const LONGEST_BACKOFF = 5000;
/** A killed invocation never reports its end. No other runs longer than this on either platform, streams aside. */
const LONGEST_INVOCATION = 15 * 60_000;

/** Keeps work alive after the calling invocation has answered. */
export type WaitUntil = (work: Promise<unknown>) => void;

export interface ReadyContext {
  readonly context: Context;
  /** Whether invocations must go through `context.requests`: for the request scope, or to close after the last. */
  readonly tracked: boolean;
}

/** The application is not ready. `cause` is why the last start failed, which has been reported already. */
export interface Unavailable {
  readonly error: Error;
  readonly retryAfterSeconds: number;
}

interface Attempt {
  readonly launch: Launch;
  /** It never rejects by itself. Workers rejects it if the invocation that began it was killed. */
  readonly ended: Promise<unknown>;
}

/**
 * The context that a platform's invocations share.
 *
 * State changes only in synchronous code, and nobody relies on another invocation's `finally`: Workers may drop an
 * invocation at any `await`. So each waiter has a timer of its own, and any of them may give a start up.
 */
export class CachedContext {
  readonly #application: ApplicationOptions;
  readonly #host: Host;
  readonly #starts = { begun: 0, failed: 0 };
  #env: EnvSnapshot | undefined;
  #ready: ReadyContext | undefined;
  #attempt: Attempt | undefined;
  #timeout = DEFAULT_STARTUP_TIMEOUT;
  #failure: { readonly error: unknown; readonly retryAt: number; readonly backoff: number } | undefined;
  /** Replaced contexts that still have invocations, with the time by which to stop waiting for those. */
  readonly #draining = new Map<Context, number>();

  constructor(application: ApplicationOptions, host: Host) {
    this.#application = application;
    this.#host = host;
  }

  /** The context, if it is ready and `env` is still what it started with. Otherwise call `whenReady`. */
  warm(env: Variables): ReadyContext | undefined {
    const ready = this.#ready;
    return ready?.context.active && this.#draining.size === 0 && this.#env?.matches(env) ? ready : undefined;
  }

  /**
   * Starts the application, or waits for the start that is under way. `use` is called the moment that the context is
   * known to be current, so it can begin an invocation before anything else could close it.
   */
  async whenReady<T>(
    env: Variables,
    waitUntil: WaitUntil,
    use: (ready: ReadyContext) => T,
    refuse: (unavailable: Unavailable) => T,
  ): Promise<Awaited<T>> {
    const arrived = performance.now();
    this.#adopt(env, waitUntil);
    let waited = false;
    for (;;) {
      if (this.#ready) return await use(this.#ready);
      const attempt = this.#attempt;
      const patience = arrived + this.#timeoutOf(attempt) - performance.now();
      if (attempt) {
        const left = this.#timeoutOf(attempt) - attempt.launch.elapsed;
        if (left <= 0 || attempt.launch.failure) this.#giveUp(attempt, waitUntil, Math.min(left, 0));
        else if (patience <= 0) break;
        else waited = await this.#await(attempt, Math.min(left, patience), waitUntil);
        continue;
      }
      const backoff = (this.#failure?.retryAt ?? 0) - performance.now();
      // Waiting out a short pause serves the caller better than a refusal.
      if (waited || patience <= Math.max(backoff, 0) || backoff > FIRST_BACKOFF) break;
      if (backoff > 0) await sleep(Math.ceil(backoff));
      else this.#begin(waitUntil);
    }
    return await refuse(this.#unavailable());
  }

  /** Drops whatever was made for another `env`, and closes what is no longer used. */
  #adopt(env: Variables, waitUntil: WaitUntil): void {
    const changed = !this.#env?.matches(env);
    if (changed) {
      this.#env = new EnvSnapshot(env);
      this.#failure = undefined;
      if (this.#attempt) waitUntil(this.#attempt.launch.abandon(superseded(), { quietly: true }));
      this.#attempt = undefined;
    }
    if (this.#ready && (changed || !this.#ready.context.active)) {
      const { context, tracked } = this.#ready;
      this.#ready = undefined;
      // An untracked context has nothing to close, and its invocations may still be using it.
      if (tracked) this.#draining.set(context, performance.now() + LONGEST_INVOCATION);
    }
    for (const [context, deadline] of this.#draining) {
      const close = (): Promise<void> => {
        this.#draining.delete(context);
        return context.close();
      };
      if (context.requests.inFlight && performance.now() < deadline) context.requests.onIdle = close;
      else waitUntil(close());
    }
  }

  #begin(waitUntil: WaitUntil): void {
    const launch = new Launch(this.#application, this.#host, { env: this.#env?.values, starts: this.#starts });
    this.#starts.begun++;
    const succeed = (context: Context): void => {
      // A runner may have closed it, or a waiter that gave it up at the last moment.
      if (!context.active) fail();
      if (this.#attempt !== attempt) return;
      this.#attempt = this.#failure = undefined;
      this.#ready = { context, tracked: context.hasWorkOnClose };
    };
    const fail = (): void => this.#noteFailure(attempt, 0);
    const attempt: Attempt = { launch, ended: launch.start().then(succeed, fail) };
    this.#attempt = attempt;
    // So that the start goes on if this invocation's client hangs up.
    waitUntil(attempt.ended);
  }

  /** Whether the attempt had a fair chance, so that its failure is this invocation's too. */
  async #await(attempt: Attempt, milliseconds: number, waitUntil: WaitUntil): Promise<boolean> {
    try {
      await endsWithin(attempt.ended, Math.ceil(Math.min(milliseconds, WAIT_SLICE)));
      return true;
    } catch {
      this.#giveUp(attempt, waitUntil, -LONGEST_BACKOFF, "lost the invocation that began it");
      return false;
    }
  }

  /** `when` is how long ago it ended, as a negative number: the back-off counts from then. */
  #giveUp(
    attempt: Attempt,
    waitUntil: WaitUntil,
    when: number,
    how = `did not end within ${this.#timeoutOf(attempt)} ms`,
  ): void {
    if (this.#attempt !== attempt) return;
    const { launch } = attempt;
    if (!launch.failure) waitUntil(launch.abandon(launch.timedOut(how)));
    this.#noteFailure(attempt, when);
  }

  #noteFailure(attempt: Attempt, when: number): void {
    if (this.#attempt !== attempt) return;
    this.#attempt = undefined;
    this.#starts.failed++;
    const backoff = Math.min(this.#failure ? this.#failure.backoff * 2 : FIRST_BACKOFF, LONGEST_BACKOFF);
    this.#failure = { error: attempt.launch.failure, backoff, retryAt: performance.now() + when + backoff };
  }

  /** An attempt that has not read its configuration yet goes by the last one that did. */
  #timeoutOf(attempt: Attempt | undefined): number {
    const launch = attempt?.launch;
    if (launch && (launch.stage !== "starting" || launch.timeout)) {
      this.#timeout = launch.timeout ?? DEFAULT_STARTUP_TIMEOUT;
    }
    return this.#timeout;
  }

  #unavailable(): Unavailable {
    const { error, retryAt = 0 } = this.#failure ?? {};
    return {
      error: bootError(
        "EB_UNAVAILABLE",
        "The application has not started.",
        "See its failure report in the log.",
        {},
        error,
      ),
      retryAfterSeconds: Math.max(1, Math.ceil((retryAt - performance.now()) / 1000)),
    };
  }
}

function superseded(): Error {
  return bootError("EB_START_SUPERSEDED", "The variables changed during the start.", "None is needed.");
}
