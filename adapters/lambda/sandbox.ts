import type { Application, ApplicationOptions } from "../../src/application/application.ts";
import type { CachedContext, ReadyContext, Unavailable } from "../../src/application/cached-context.ts";
import type { Host } from "../../src/application/host.ts";
import { endsWithin, PendingWork } from "../../src/support/promises.ts";
import { lambdaHost } from "./host.ts";

/** Lambda ends an on-demand init after 10 s and begins again, which would throw a slow start away. */
const LONGEST_INIT = 9000;

/** Keeps the context that invocations share. */
export interface SharedContext extends Pick<CachedContext, "whenReady"> {
  /** Whether what `whenReady` gave earlier may be used without asking again. */
  isCurrent?(ready: ReadyContext): boolean;
}

export type SharedContextClass = new (application: ApplicationOptions, host: Host) => SharedContext;

/** One execution environment: its variables, its context, and the work that has to end before it freezes. */
export class Sandbox {
  /** Settles when the init phase may end. It never rejects: a later invocation tries a failed start again. */
  readonly initialized: Promise<void>;
  /** Copied once, since `process.env` is slow to read and Lambda replaces a sandbox whose variables change. */
  readonly #env = { ...process.env };
  readonly #cache: SharedContext;
  #ready: ReadyContext | undefined;
  #background: PendingWork | undefined;

  constructor(app: Application, Shared: SharedContextClass) {
    // Managed Instances run invocations side by side and never freeze, so there nobody waits for another's work.
    const freezes = !this.#env.AWS_LAMBDA_MAX_CONCURRENCY;
    const keepAlive = (work: Promise<unknown>): void => {
      this.#background ??= new PendingWork();
      this.#background.add(work);
    };
    this.#cache = new Shared(app.options, freezes ? { ...lambdaHost, keepAlive } : lambdaHost);
    const started = this.whenReady(ignore, ignore);
    const isLimited = this.#env.AWS_LAMBDA_INITIALIZATION_TYPE === "on-demand";
    this.initialized = isLimited ? endsWithin(started, LONGEST_INIT - performance.now()).then(ignore) : started;
  }

  /** The context, if it is ready. Otherwise call `whenReady`. */
  get warm(): ReadyContext | undefined {
    const ready = this.#ready;
    return ready?.context.active && this.#cache.isCurrent?.(ready) !== false ? ready : undefined;
  }

  whenReady<T>(use: (ready: ReadyContext) => T, refuse: (unavailable: Unavailable) => T): Promise<Awaited<T>> {
    const remember = (ready: ReadyContext): T => {
      this.#ready = ready;
      return use(ready);
    };
    // No start needs keeping alive: a frozen one goes on in the next invocation.
    return this.#cache.whenReady(this.#env, ignore, remember, refuse);
  }

  /** Hands over what was given to the context's `waitUntil` since the last call. */
  takeBackground(): PendingWork | undefined {
    const background = this.#background;
    this.#background = undefined;
    return background;
  }
}

function ignore(): void {}
