import type { WebApplicationType } from "../beans/condition.ts";
import { Container } from "../beans/container.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import { closed } from "../beans/faults.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import { type Dependency, type Key, nameOf } from "../beans/keys.ts";
import { Registry } from "../beans/registry.ts";
import { BootError, bootError } from "../diagnostics/boot-error.ts";
import { explain, type FailureAnalyzer } from "../diagnostics/failure-analysis.ts";
import type { LogFields, Logger, Logging } from "../diagnostics/logging.ts";
import type { StartupSteps } from "../diagnostics/startup-steps.ts";
import type { AppFiles } from "../environment/config/app-files.ts";
import type { StandardEnvironment } from "../environment/environment.ts";
import { endsWithin, type MaybePromise, PendingWork } from "../support/promises.ts";
import type { ApplicationArguments, ApplicationContext, Platform } from "./application-context.ts";
import {
  type Availability,
  ContextClosed,
  ContextStarted,
  ContextStopped,
  LivenessChanged,
  ReadinessChanged,
} from "./context-events.ts";
import type { ContextPlan } from "./context-plan.ts";
import type { ApplicationEvent, EventType } from "./events.ts";
import type { LifecycleProcessor } from "./lifecycle-processor.ts";
import type { Multicaster, Subscription } from "./multicaster.ts";
import { type ActiveInvocation, type InvocationInput, RequestScope } from "./request-scope.ts";

export interface ContextOptions {
  readonly name: string;
  readonly plan: ContextPlan;
  readonly webApplicationType: WebApplicationType;
  readonly platform: Platform;
  readonly args: ApplicationArguments;
  readonly files: AppFiles | undefined;
  readonly parent: Context | undefined;
  readonly logging: Logging;
  readonly analyzers: readonly FailureAnalyzer[];
  readonly steps: StartupSteps;
  /** The starts of the cached context that this one belongs to. */
  readonly starts?: { readonly begun: number; readonly failed: number };
  /** The application's own listeners, which hear the context's events too. */
  readonly listeners: readonly Subscription[];
  readonly debug: boolean;
  readonly lazyInitialization: boolean;
  readonly allowBeanDefinitionOverriding: boolean;
  readonly startupTimeout: number;
  readonly shutdownTimeout: number;
  /** The beans that the context offers of itself. */
  readonly builtInBeans: readonly BeanDefinition[];
  /** Whether the platform never tells that a reply's body has been sent. */
  readonly hidesEndOfBody?: boolean;
  /** Creates what serves HTTP for this web application type. */
  onRefresh(context: Context): unknown;
  /** Tells the platform of work that must go on after the current invocation has answered. */
  keepAlive?(work: Promise<unknown>): void;
}

/** Gives edgeboot's own beans what `ApplicationContext` does not show. One that reads the environment injects that too. */
export const CONTEXT: Dependency<Context> = { kind: "dependency", mode: "owner", key: "" };

/** The state of an application context. `refresh` fills it in, step by step. */
export class Context implements ApplicationContext {
  readonly options: ContextOptions;
  readonly name: string;
  readonly webApplicationType: WebApplicationType;
  readonly parent: Context | undefined;
  readonly registry: Registry;
  readonly container: Container;
  readonly requests: RequestScope;
  readonly log: Logger;
  readonly availability: { -readonly [K in keyof Availability]: Availability[K] } = {
    liveness: "BROKEN",
    readiness: "REFUSING_TRAFFIC",
  };

  /** These two are absent where there is no listener, or no lifecycle. */
  multicaster: Multicaster | undefined;
  lifecycles: LifecycleProcessor | undefined;
  /** Events wait here until the listeners are registered. */
  earlyEvents: ApplicationEvent[] | undefined = [];
  /** Deliveries to listeners that could not be created yet, because they need the bean that was publishing. */
  heldDeliveries: (() => unknown)[] | undefined = [];
  /** Beans can be looked up from `linked` on. */
  state: "new" | "refreshing" | "linked" | "refreshed" | "closed" = "new";

  readonly #background = new PendingWork();
  #closing: Promise<void> | undefined;

  constructor(options: ContextOptions) {
    this.options = options;
    this.name = options.name;
    this.webApplicationType = options.webApplicationType;
    this.parent = options.parent;
    this.log = options.logging.logger("edgeboot");
    this.registry = new Registry(options.parent?.registry, options.allowBeanDefinitionOverriding);
    this.container = new Container({
      registry: this.registry,
      parent: options.parent?.container,
      owner: this,
      log: this.log,
      destroyTimeout: options.shutdownTimeout,
      creationTimeout: options.startupTimeout,
      // Only a platform that owns the socket ends an invocation in the middle of its work.
      takesOver: options.webApplicationType === "reactive",
      keepAlive: (creation) => options.keepAlive?.(Promise.allSettled([creation])),
    });
    this.requests = new RequestScope(this.container);
  }

  get environment(): StandardEnvironment {
    return this.options.plan.environment;
  }

  get active(): boolean {
    return this.state !== "new" && !this.#closing;
  }

  /** Whether anyone could tell that it was closed. If not, its invocations need not be tracked. */
  get hasWorkOnClose(): boolean {
    const { container } = this;
    const mayBeDestroyed = ({ scope, destroy }: BeanDefinition): boolean =>
      scope === "prototype" ? !!destroy : scope !== "request" && destroy !== false;
    return Boolean(
      this.requests.storage ||
        container.singletons.disposers.length > 0 ||
        this.lifecycles?.hasWorkOnStop ||
        this.multicaster?.isHeard(ContextClosed) ||
        this.multicaster?.isHeard(ReadinessChanged) ||
        container.nodes().some((node) => !container.exists(node) && mayBeDestroyed(node.definition)),
    );
  }

  async get<T>(key: Key<T> | string): Promise<T> {
    this.#checkLookUp(key);
    const [definition, rival] = this.registry.candidates(key);
    if (!definition || rival) throw await this.options.plan.explainLookUp(this, key);
    return this.container.get(this.container.nodeOf(definition));
  }

  async getAll<T>(key: Key<T>): Promise<T[]> {
    this.#checkLookUp(key);
    return this.container.getAll(this.registry.visible(key).map((definition) => this.container.nodeOf(definition)));
  }

  definitions(key?: Key | string): BeanDefinition[] {
    return this.registry.definitions(key);
  }

  async publish<Data>(type: EventType<Data>, data: Data): Promise<void> {
    if (type?.kind !== "event") throw invalidEntry("The type of a published event", type);
    const { state } = (data ?? {}) as { state: never };
    if (type === LivenessChanged) this.availability.liveness = state;
    if (type === ReadinessChanged) this.availability.readiness = state;
    await this.deliver({ type, data }, true);
  }

  /** A user's events go on to the parent's listeners. Those about this context's own life do not. */
  async deliver(event: ApplicationEvent, bubbles: boolean): Promise<void> {
    if (this.earlyEvents) this.earlyEvents.push(event);
    else await this.multicaster?.multicast(event);
    if (bubbles && this.parent?.active) await this.parent.deliver(event, true);
  }

  /** Publishes one of edgeboot's own events, to this context alone. */
  announce<Data>(type: EventType<Data>, data: NoInfer<Data>): Promise<void> {
    return this.deliver({ type, data }, false);
  }

  announceAvailability(change: Partial<Availability>): Promise<void> {
    Object.assign(this.availability, change);
    const type = change.liveness ? LivenessChanged : ReadinessChanged;
    return this.deliver({ type, data: { state: change.liveness ?? change.readiness } }, false);
  }

  async invoke<T>(work: () => MaybePromise<T>, input: InvocationInput = {}): Promise<T> {
    this.#checkLookUp("An invocation");
    const invocation = this.requests.begin(input);
    try {
      return await invocation.run(work);
    } finally {
      await invocation.end();
    }
  }

  waitUntil(work: Promise<unknown>, invocation: ActiveInvocation | undefined = this.requests.current): void {
    const logged = Promise.resolve(work).catch((error) => this.logFailure("Background work failed", error));
    invocation?.hold(logged);
    this.#background.add(logged);
    this.options.keepAlive?.(logged);
  }

  /** Logs an error from after the start, with what a failure analyzer knows about it. */
  logFailure(message: string, error: unknown, fields?: LogFields): void {
    const failure = explain(error, this.options.analyzers);
    const hint = failure && { code: failure.code, hint: `${failure.description} ${failure.action}` };
    this.log.error(message, { ...(error instanceof BootError && { code: error.code }), ...fields, ...hint, error });
  }

  async start(): Promise<void> {
    if (this.#closing) throw closed("A start");
    await this.lifecycles?.start(false);
    await this.announce(ContextStarted, { context: this });
  }

  async stop(): Promise<void> {
    await this.lifecycles?.stop();
    await this.announce(ContextStopped, { context: this });
  }

  close(): Promise<void> {
    this.#closing ??= Promise.resolve().then(() => this.#close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    const { shutdownTimeout } = this.options;
    const attempt = async (what: string, work: unknown): Promise<void> => {
      try {
        if (!(await endsWithin(work, shutdownTimeout))) this.log.warn(`${what} took over ${shutdownTimeout} ms`);
      } catch (error) {
        this.log.error(`${what} failed`, { error });
      }
    };
    // A context whose refresh never ended was never open, so nobody is told that it closes.
    if (this.state === "refreshed") {
      if (this.webApplicationType !== "none") {
        await attempt("A readiness listener", this.announceAvailability({ readiness: "REFUSING_TRAFFIC" }));
      }
      await attempt("A ContextClosed listener", this.announce(ContextClosed, { context: this }));
    }
    await this.lifecycles?.stop();
    await attempt("Background work", this.#background.drain());
    await this.container.destroy();
    this.state = "closed";
  }

  #checkLookUp(key: Key | string): void {
    if (!key) throw invalidEntry("The key of a look-up", key);
    if (this.state === "closed") throw closed(nameOf(key));
    if (this.state === "new" || this.state === "refreshing") {
      throw bootError(
        "EB_NOT_REFRESHED",
        `"${nameOf(key)}" was asked for before the context could create beans.`,
        "Inject it into a bean or a runner instead.",
      );
    }
  }
}
