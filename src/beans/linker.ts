import type { BootError } from "../diagnostics/boot-error.ts";
import type { Container } from "./container.ts";
import { type BeanDefinition, injectablesOf } from "./definition.ts";
import { scopeMismatch } from "./definition-faults.ts";
import { beanCycle } from "./faults.ts";
import type { BeanNode } from "./graph.ts";
import { type InjectionMode, type Key, keyOf, modeOf } from "./keys.ts";
import type { Explain } from "./look-up-faults.ts";
import type { Registry } from "./registry.ts";

/** `key` is the one that could not be resolved, for that kind of fault. */
export type FaultHandler = (fault: BootError, key?: Key | string) => void;

/** Resolves the dependencies of a container's definitions, gives it that graph, and checks it. No bean exists yet. */
export async function linkGraph(
  container: Container,
  loadExplain: () => Promise<Explain>,
  onFault: FaultHandler = rethrow,
): Promise<void> {
  const { registry } = container;
  const unresolved: [dependent: BeanDefinition, key: Key | string][] = [];
  const targetsOf = (dependent: BeanDefinition): BeanDefinition[][] =>
    injectablesOf(dependent).map((injectable) => {
      const found = resolve(keyOf(injectable), modeOf(injectable), registry, dependent);
      if (!found) unresolved.push([dependent, keyOf(injectable)]);
      return found ?? [];
    });
  const targets = registry.definitions().map(targetsOf);
  container.wire((place, entry) => targets[place]?.[entry] ?? []);

  // Only now is every chain known.
  for (const [dependent, key] of unresolved) {
    const { unresolvable } = await import("./look-up-faults.ts");
    onFault(unresolvable(key, registry, await loadExplain(), container.nodeOf(dependent)), key);
  }
  checkCyclesAndScopes(container.nodes(), onFault);
}

/** The first bean that makes the application need the request scope. */
export function findRequestScoped(container: Container): BeanDefinition | undefined {
  const nodes = container.nodes().flatMap((node) => [node, ...node.links.flatMap(({ targets }) => targets)]);
  const isInUse = ({ definition, dependent }: BeanNode): boolean => !definition.anonymous || dependent !== undefined;
  return nodes.find((node) => node.definition.scope === "request" && isInUse(node))?.definition;
}

function rethrow(fault: BootError): never {
  throw fault;
}

/** The definitions that a dependency stands for, or nothing if it cannot be met. */
function resolve(
  key: Key | string,
  mode: InjectionMode,
  registry: Registry,
  dependent: BeanDefinition,
): BeanDefinition[] | undefined {
  if (mode === "requester" || mode === "owner") return [];
  // A bean that gathers or wraps the others of its kind is not among them.
  const others = (): BeanDefinition[] => registry.visible(key).filter((definition) => definition !== dependent);
  if (mode === "all") return others();
  let found = registry.candidates(key);
  if (found.includes(dependent) && (mode === "optional" || others().length > 0)) found = others();
  return found.length === 1 || (mode === "optional" && found.length === 0) ? found : undefined;
}

/** Depth first, on a stack of its own: a chain may be deeper than the call stack. */
function checkCyclesAndScopes(nodes: readonly BeanNode[], onFault: FaultHandler): void {
  const nextNeed = new Map<BeanNode, number>();
  const finished = new Set<BeanNode>();
  /** For a node that needs a request, the need through which it does. A request-scoped node maps to nothing. */
  const requestBound = new Map<BeanNode, BeanNode | undefined>();

  const checkScope = (node: BeanNode): void => {
    const { scope = "singleton" } = node.definition;
    const through = node.needs.find((need) => requestBound.has(need));
    if (scope === "request") requestBound.set(node, undefined);
    else if (through && scope === "prototype") requestBound.set(node, through);
    else if (through) {
      const path = [node];
      for (let step: BeanNode | undefined = through; step; step = requestBound.get(step)) path.push(step);
      onFault(scopeMismatch(path));
    }
  };

  for (const root of nodes) {
    const stack = finished.has(root) ? [] : [root];
    for (let node = stack.at(-1); node; node = stack.at(-1)) {
      const index = nextNeed.get(node) ?? 0;
      const need = node.needs[index];
      nextNeed.set(node, index + 1);
      if (!need) {
        checkScope(node);
        finished.add(node);
        stack.pop();
      } else if (!nextNeed.has(need)) stack.push(need);
      else if (!finished.has(need)) {
        const action = "Inject provider(key) in one of them, or move what they share into a third bean.";
        onFault(beanCycle(stack.slice(stack.indexOf(need)), action));
      }
    }
  }
}
