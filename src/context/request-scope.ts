import type { AsyncLocalStorage } from "node:async_hooks";
import type { Container } from "../beans/container.ts";
import { token } from "../beans/keys.ts";
import { BeanStore } from "../beans/store.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import { PendingWork } from "../support/promises.ts";

/** What an invocation was called with. */
export interface InvocationInput {
  /** The HTTP request, if it is one. */
  readonly request?: Request;
  /** What the platform passed otherwise, or besides: a queue batch, a cron tick, a Lambda event. */
  readonly event?: unknown;
  /** The platform's own context: Workers' `ctx`, Lambda's `context`. */
  readonly platformContext?: unknown;
}

/** One HTTP request, queue batch or cron tick. It is request-scoped. */
export interface Invocation extends InvocationInput {
  /** Keeps the invocation and its beans alive until `work` has ended. */
  waitUntil(work: Promise<unknown>): void;
}

export const Invocation = token<Invocation>("invocation");

/** An invocation as its adapter drives it: `run` the handler, then `end` once the reply has been sent. */
export class ActiveInvocation extends BeanStore {
  readonly input: InvocationInput;
  /** The last reply that is known to have been made with all of its body. */
  completeReply: Response | undefined;
  readonly #scope: RequestScope;
  readonly #background = new PendingWork();
  #ending: Promise<void> | undefined;

  constructor(scope: RequestScope, input: InvocationInput) {
    super();
    this.#scope = scope;
    this.input = input;
  }

  run<T>(work: () => T): T {
    const { storage } = this.#scope;
    return storage && storage.getStore() !== this ? storage.run(this, work) : work();
  }

  /** Delays `end` until `work` has ended. Reporting its failure is up to the caller. */
  hold(work: unknown): void {
    this.#background.add(work);
  }

  /** Waits for the background work, then destroys the beans. It happens once, however often it is called. */
  end(): Promise<void> {
    this.#ending ??= this.run(async () => {
      await this.#background.drain();
      await this.#scope.release(this);
    });
    return this.#ending;
  }
}

/** Tells which invocation the running code belongs to, and counts those in flight. */
export class RequestScope {
  /** Only an application with a request-scoped bean has one: it slows every promise on some runtimes. */
  storage: AsyncLocalStorage<ActiveInvocation> | undefined;
  inFlight = 0;
  /** Called by the last invocation to end, which waits for the result. */
  onIdle: (() => unknown) | undefined;
  readonly #container: Container;

  constructor(container: Container) {
    this.#container = container;
  }

  get current(): ActiveInvocation | undefined {
    return this.storage?.getStore();
  }

  begin(input: InvocationInput): ActiveInvocation {
    this.inFlight++;
    return new ActiveInvocation(this, input);
  }

  async release(invocation: ActiveInvocation): Promise<void> {
    await this.#container.destroy(invocation);
    invocation.slots.clear();
    if (--this.inFlight === 0) await this.onIdle?.();
  }

  /** `bean` is the one that needs it. */
  async activate(bean: string): Promise<void> {
    try {
      this.storage = new (await import("node:async_hooks")).AsyncLocalStorage();
    } catch (cause) {
      throw bootError(
        "EB_NO_ASYNC_CONTEXT",
        `Bean ${quote(bean)} is request-scoped, which needs AsyncLocalStorage, and this runtime has none.`,
        'Add to wrangler.toml:\ncompatibility_flags = ["nodejs_als"]',
        { bean },
        cause,
      );
    }
  }
}
