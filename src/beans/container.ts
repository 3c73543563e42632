import type { Logger } from "../diagnostics/logging.ts";
import type { StartupRecorder } from "../diagnostics/startup-steps.ts";
import { quote } from "../diagnostics/text.ts";
import { endsWithin, isPromise, type MaybePromise } from "../support/promises.ts";
import { type BeanDefinition, injectablesOf } from "./definition.ts";
import { beanCycle, closed, creationFailed, noRequest } from "./faults.ts";
import { type BeanNode, findNeed, type Wiring } from "./graph.ts";
import { type InjectionMode, type Key, modeOf, type Provider } from "./keys.ts";
import type { BeanPostProcessor } from "./post-processors.ts";
import type { Registry } from "./registry.ts";
import { BeanStore, dispose, disposerOf, type Slot } from "./store.ts";
import { runTask, Subtask, type Task } from "./task.ts";

export interface ContainerOptions {
  readonly registry: Registry;
  readonly parent?: Container;
  readonly log: Logger;
  /** What the injection mode `owner` gives. */
  readonly owner: unknown;
  /** Keeps a singleton's creation going if the invocation that began it ends. */
  keepAlive(creation: PromiseLike<unknown>): void;
  /** How long one destroy may take. */
  readonly destroyTimeout: number;
  /** How long to wait in silence for a bean that somebody else is creating. */
  readonly creationTimeout: number;
  /** Whether that somebody may have been killed, so that the waiter then creates the bean instead. */
  readonly takesOver: boolean;
}

/** Creates beans from a checked graph, keeps them by scope, and destroys them. */
export class Container {
  readonly registry: Registry;
  readonly singletons = new BeanStore();
  readonly postProcessors: BeanPostProcessor[] = [];
  /** The beans whose own callbacks are running, oldest first. */
  readonly working = new Set<BeanNode>();
  /** The store of the current request. The refresh sets this. */
  currentRequest: () => BeanStore | undefined = () => undefined;
  /** Observes the creation of beans, for as long as the start lasts. */
  recorder: StartupRecorder | undefined;

  readonly #options: ContainerOptions;
  readonly #nodes = new Map<BeanDefinition, BeanNode>();
  /** The singletons' objects. A bean that only passes one on does not own it. */
  readonly #owned: Set<unknown>;
  /** The bean whose `create` or `init` is on the call stack. */
  #calling: BeanNode | undefined;

  constructor(options: ContainerOptions) {
    this.#options = options;
    this.registry = options.registry;
    this.#owned = new Set(options.parent ? options.parent.#owned : []);
  }

  /** Takes on the graph that it creates beans from. */
  wire(wiring: Wiring): void {
    const nodes = this.registry.definitions().map((definition) => {
      const node: BeanNode = { definition, container: this, links: [], needs: [], dependent: undefined };
      this.#nodes.set(definition, node);
      return node;
    });
    nodes.forEach((node, place) => {
      injectablesOf(node.definition).forEach((injectable, entry) => {
        this.#link(node, modeOf(injectable), wiring(place, entry).map(this.nodeOf, this));
      });
    });
  }

  #link(node: BeanNode, mode: InjectionMode, targets: readonly BeanNode[]): void {
    node.links.push({ mode, targets });
    for (const target of targets) {
      if (mode !== "provider") node.needs.push(target);
      if (target.container === this) target.dependent ??= node;
    }
  }

  /** This container's own nodes: all of them, or those for a key, by `order`. */
  nodes(key?: Key | string): BeanNode[] {
    return key ? this.registry.definitions(key).map(this.nodeOf, this) : [...this.#nodes.values()];
  }

  nodeOf(definition: BeanDefinition): BeanNode {
    return this.#nodes.get(definition) ?? (this.#options.parent?.nodeOf(definition) as BeanNode);
  }

  /** The node's bean, created if need be. It is a promise only if a callback on the way gave one. */
  get<T>(node: BeanNode, requester?: BeanNode): MaybePromise<T> {
    const slot = this.#slotOf(node);
    if (slot?.ready) return slot.bean as T;
    this.#refuseCycle(this.#calling, node);
    const creation = runTask(this.#obtain(node, requester));
    if (creation instanceof Promise && node.definition.scope !== "request") this.#options.keepAlive(creation);
    return creation as MaybePromise<T>;
  }

  /** Creates the beans of `nodes` in turn. */
  getAll<T>(nodes: readonly BeanNode[]): MaybePromise<T[]> {
    return runTask(this.#obtainAll(nodes)) as MaybePromise<T[]>;
  }

  exists(node: BeanNode): boolean {
    return !!this.#slotOf(node)?.ready;
  }

  /** Whether getting `node` would have to wait for another bean whose creation has begun. */
  isBlocked(node: BeanNode): boolean {
    return this.#needs(node, (need) => need !== node && !!this.#slotOf(need));
  }

  destroy(store = this.singletons): Promise<void> {
    return store.destroy(this.#options.log, this.#options.destroyTimeout);
  }

  #storeOf({ definition: { scope }, container }: BeanNode): BeanStore | undefined {
    if (scope === "prototype") return undefined;
    return scope === "request" ? this.currentRequest() : container.singletons;
  }

  #slotOf(node: BeanNode): Slot | undefined {
    return this.#storeOf(node)?.slots.get(node);
  }

  *#obtainAll(nodes: readonly BeanNode[]): Task {
    const beans: unknown[] = [];
    for (const node of nodes) {
      const slot = this.#slotOf(node);
      beans.push(slot?.ready ? slot.bean : yield new Subtask(this.#obtain(node)));
    }
    return beans;
  }

  /** `owner` is the store of the bean that `node` is injected into, with which a prototype ends. */
  *#obtain(node: BeanNode, requester?: BeanNode, owner?: BeanStore): Task {
    const { name, scope } = node.definition;
    if (scope === "prototype") return yield* this.#create(node, requester, owner);
    const store = this.#storeOf(node);
    if (!store) throw noRequest(name);

    if (store.slots.has(node)) {
      const made = (yield* this.#awaitOther(node, store)) as Slot | undefined;
      if (made) return made.bean;
    }
    const slot: Slot = { ready: false };
    store.slots.set(node, slot);
    try {
      slot.bean = yield* this.#create(node, node.dependent, store);
      slot.ready = true;
      return slot.bean;
    } finally {
      // A failure is not kept: the next to ask tries again.
      if (!slot.ready && store.slots.get(node) === slot) store.slots.delete(node);
      slot.waiters?.forEach((wake) => void wake());
    }
  }

  /** Waits for whoever is creating the bean. Gives its slot, or nothing if the caller has to create it after all. */
  *#awaitOther(node: BeanNode, { slots }: BeanStore): Task {
    const { log, creationTimeout, takesOver } = this.#options;
    for (let other = slots.get(node); other; other = slots.get(node)) {
      if (other.ready) return other;
      // With a promise and a timer of the waiter's own: Workers ends a request that only waits for another.
      const ended = new Promise<void>((resolve) => {
        other.waiters ??= [];
        other.waiters.push(resolve);
      });
      if ((yield endsWithin(ended, creationTimeout)) || slots.get(node) !== other) continue;
      log.warn(
        `Bean ${quote(node.definition.name)} is still being created. If that is what asked for it, it never ends`,
      );
      if (takesOver) break;
    }
    return undefined;
  }

  *#create(node: BeanNode, requester: BeanNode | undefined, owner: BeanStore | undefined): Task {
    const { definition, container } = node;
    const store = owner ?? this.singletons;
    const needs: unknown[] = [];
    // As in #obtainAll. A generator less for each bean shows in the time of a start.
    for (const need of node.needs) {
      const slot = this.#slotOf(need);
      needs.push(slot?.ready ? slot.bean : yield new Subtask(this.#obtain(need, node, owner)));
    }
    if (store.closed) throw closed(definition.name);
    const dependencies = this.#argumentsOf(node, needs, requester);
    const processors = container.postProcessors;
    const isProcessed = processors.length > 0 && !definition.anonymous;
    const end = definition.anonymous ? undefined : this.recorder?.start("bean", { name: definition.name });
    let callback = "create";
    let disposer: ReturnType<typeof disposerOf>;
    let bean: unknown;
    this.working.add(node);
    try {
      const created = this.#call(node, definition.create as (...beans: unknown[]) => unknown, dependencies);
      bean = isPromise(created) ? yield created : created;
      // A prototype that was looked up belongs to the caller, unless its definition says how to destroy it.
      const owns = !!owner && !this.#owned.has(bean) && !needs.includes(bean);
      disposer = disposerOf(definition, bean, owns);
      if (owner === container.singletons) this.#owned.add(bean);
      if (!store.closed) {
        callback = "a post-processor";
        if (isProcessed) bean = yield* postProcess(processors, "before", bean, definition);
        callback = "init";
        if (definition.init) yield this.#call(node, definition.init, [bean]);
        callback = "a post-processor";
        if (isProcessed) bean = yield* postProcess(processors, "after", bean, definition);
      }
    } catch (error) {
      throw creationFailed(node, callback, error);
    } finally {
      this.working.delete(node);
      end?.();
      if (disposer && store.closed) yield dispose(disposer, this.#options.log, this.#options.destroyTimeout);
      else if (disposer) store.disposers.push(disposer);
    }
    if (store.closed) throw closed(definition.name);
    return bean;
  }

  #call(node: BeanNode, callback: (...args: unknown[]) => unknown, args: unknown[]): unknown {
    const outer = this.#calling;
    this.#calling = node;
    try {
      return callback(...args);
    } finally {
      this.#calling = outer;
    }
  }

  /** The creation of `asker` would wait for that of `wanted`, and that for the asker's. */
  #refuseCycle(asker: BeanNode | undefined, wanted: BeanNode): void {
    if (!asker || this.#slotOf(asker)?.ready !== false || !this.#needs(wanted, (need) => need === asker)) return;
    throw beanCycle([...new Set([asker, wanted])], "Call get() after the bean has been created, not while.");
  }

  #needs(node: BeanNode, matches: (need: BeanNode) => boolean): boolean {
    return !!findNeed(node, matches, (need) => this.exists(need));
  }

  #argumentsOf(node: BeanNode, needs: unknown[], requester: BeanNode | undefined): unknown[] {
    let next = 0;
    const values = node.links.map(({ mode, targets }) => {
      if (mode === "requester") return requester?.definition.name;
      if (mode === "owner") return node.container.#options.owner;
      if (mode === "provider") return this.#provider(targets[0] as BeanNode, node);
      if (mode === "all") return targets.map(() => needs[next++]);
      return targets.length > 0 ? needs[next++] : undefined;
    });
    const { dependsOn } = node.definition;
    return dependsOn ? values.slice(dependsOn.length) : values;
  }

  #provider(target: BeanNode, holder: BeanNode): Provider<unknown> {
    return {
      get: async () => {
        this.#refuseCycle(holder, target);
        return this.get(target, holder);
      },
    };
  }
}

function* postProcess(
  processors: readonly BeanPostProcessor[],
  phase: "before" | "after",
  bean: unknown,
  definition: BeanDefinition,
): Task {
  let current = bean;
  for (const processor of processors) current = (yield processor[phase]?.(current, definition)) ?? current;
  return current;
}
