import { creationFailed } from "../beans/faults.ts";
import { type BeanNode, findNeed } from "../beans/graph.ts";
import type { Logger } from "../diagnostics/logging.ts";
import { quote } from "../diagnostics/text.ts";
import { endsWithin } from "../support/promises.ts";
import type { Context } from "./context.ts";
import { DEFAULT_PHASE, Lifecycle } from "./lifecycle.ts";

/** Creates a context's lifecycle beans, and starts those that start by themselves. */
export async function startLifecycles(context: Context): Promise<void> {
  const { container, options } = context;
  const nodes = container.nodes(Lifecycle);
  const lifecycles = await container.getAll<Lifecycle>(nodes);
  const members = nodes.map((node, index) => [node, lifecycles[index] as Lifecycle] as const);
  context.lifecycles = new LifecycleProcessor(members, context.log, options.shutdownTimeout);
  await context.lifecycles.start(true, (activity) => options.steps.begin(activity));
}

interface Member {
  readonly node: BeanNode;
  readonly lifecycle: Lifecycle;
  phase: number;
  /** The lifecycles among its dependencies, direct or not. */
  needs: readonly Member[];
  running: boolean;
}

/** Starts and stops a context's lifecycles by phase. */
export class LifecycleProcessor {
  readonly #members: readonly Member[];
  readonly #log: Logger;
  readonly #timeout: number;
  /** Counts the stops, so that a start can tell that one has overtaken it. */
  #stops = 0;

  /** Within a phase, `lifecycles` start in the order given, each after those that it depends on. */
  constructor(lifecycles: readonly (readonly [BeanNode, Lifecycle])[], log: Logger, timeoutPerPhase: number) {
    this.#members = inStartOrder(lifecycles);
    this.#log = log;
    this.#timeout = timeoutPerPhase;
  }

  get hasWorkOnStop(): boolean {
    return this.#members.some(({ lifecycle }) => lifecycle.stop);
  }

  async start(automaticOnly: boolean, announce?: (activity: string) => void): Promise<void> {
    const stops = this.#stops;
    for (const member of this.#members) {
      const { node, lifecycle } = member;
      if (member.running || (automaticOnly && lifecycle.autoStart === false)) continue;
      announce?.(`the start of bean ${quote(node.definition.name)}`);
      try {
        await lifecycle.start?.();
      } catch (error) {
        throw creationFailed(node, "start", error);
      }
      member.running = true;
      if (this.#stops !== stops) return this.stop();
    }
  }

  /** A phase stops side by side, dependents first. One that fails or overruns keeps no later phase from stopping. */
  async stop(): Promise<void> {
    this.#stops++;
    const running = this.#members.filter((member) => member.running).reverse();
    for (const member of running) member.running = false;
    for (const phase of new Set(running.map((member) => member.phase))) {
      const stopping = new Set(running.filter((member) => member.phase === phase));
      const stops = new Map<Member, Promise<unknown>>();
      for (const member of stopping) {
        const dependents = [...stops].flatMap(([other, stop]) => (other.needs.includes(member) ? stop : []));
        const stopped = Promise.all(dependents).then(() => this.#stopOne(member));
        stops.set(
          member,
          stopped.then(() => stopping.delete(member)),
        );
      }
      if (await endsWithin(Promise.all(stops.values()), this.#timeout)) continue;
      const names = [...stopping].map(({ node }) => quote(node.definition.name));
      this.#log.warn(`${names.join(", ")} did not stop within ${this.#timeout} ms (phase ${phase})`);
    }
  }

  async #stopOne({ node, lifecycle }: Member): Promise<void> {
    try {
      await lifecycle.stop?.();
    } catch (error) {
      this.#log.error(`Bean ${quote(node.definition.name)} failed in stop`, { error });
    }
  }
}

function inStartOrder(lifecycles: readonly (readonly [BeanNode, Lifecycle])[]): Member[] {
  const members = lifecycles
    .map(
      ([node, lifecycle]): Member => ({
        node,
        lifecycle,
        phase: lifecycle.phase ?? DEFAULT_PHASE,
        needs: [],
        running: false,
      }),
    )
    .sort((a, b) => a.phase - b.phase);
  const ordered = new Set<Member>();
  const place = (member: Member, phase: number): void => {
    if (ordered.has(member)) return;
    const isNeeded = (other: Member): unknown =>
      other !== member && findNeed(member.node, (node) => node === other.node);
    // As in Spring, a dependency from a later phase moves into that of its dependent.
    member.phase = phase;
    member.needs = members.filter(isNeeded);
    for (const need of member.needs) place(need, phase);
    ordered.add(member);
  };
  for (const member of members) place(member, member.phase);
  return [...ordered];
}
