import type { Logger } from "../diagnostics/logging.ts";
import { quote } from "../diagnostics/text.ts";
import { endsWithin, isPromise } from "../support/promises.ts";
import type { BeanDefinition } from "./definition.ts";
import type { BeanNode } from "./graph.ts";

/** A bean, or the place of one that is being created. */
export interface Slot {
  ready: boolean;
  bean?: unknown;
  /** Called when the creation has ended, either way. */
  waiters?: (() => void)[];
}

type Members = Record<PropertyKey, () => unknown>;

export type Disposer = readonly [name: string, dispose: () => unknown];

/** The beans that end together: those of a context, or those of one request. */
export class BeanStore {
  readonly slots = new Map<BeanNode, Slot>();
  readonly disposers: Disposer[] = [];
  closed = false;

  /** Destroys in reverse order of creation, so that a bean's dependencies outlive it. */
  async destroy(log: Logger, timeout: number): Promise<void> {
    this.closed = true;
    for (let next = this.disposers.pop(); next; next = this.disposers.pop()) await dispose(next, log, timeout);
  }
}

/** Never fails and never hangs, so that one bean cannot keep the others alive. */
export async function dispose([name, destroy]: Disposer, log: Logger, timeout: number): Promise<void> {
  try {
    const work = destroy();
    if (isPromise(work) && !(await endsWithin(work, timeout)))
      log.warn(`Bean ${quote(name)} took over ${timeout} ms to destroy`);
  } catch (error) {
    log.error(`Bean ${quote(name)} failed in destroy`, { error });
  }
}

/** How to destroy `bean`, if there is anything to do. Its own methods count only where the definition `owns` it. */
export function disposerOf({ name, destroy }: BeanDefinition, bean: unknown, owns: boolean): Disposer | undefined {
  if (destroy !== undefined) return destroy ? [name, () => destroy(bean)] : undefined;
  const method = owns ? closeMethodOf(bean) : undefined;
  return method && [name, () => method.call(bean)];
}

export function closeMethodOf(bean: unknown): (() => unknown) | undefined {
  if (Object(bean) !== bean) return undefined;
  const members = bean as Members;
  return methodOf(members, Symbol.asyncDispose) ?? methodOf(members, Symbol.dispose) ?? methodOf(members, "close");
}

function methodOf(members: Members, key: PropertyKey): (() => unknown) | undefined {
  // `in` first: a remote stub answers to any name.
  return key in members && typeof members[key] === "function" ? members[key] : undefined;
}
