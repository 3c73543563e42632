import type { Container } from "./container.ts";
import type { BeanDefinition } from "./definition.ts";
import type { InjectionMode } from "./keys.ts";

/** A definition, with its dependencies resolved to other nodes. */
export interface BeanNode {
  readonly definition: BeanDefinition;
  /** Whose singleton it is: a child context also sees its parent's nodes. */
  readonly container: Container;
  /** One for each entry of `dependsOn`, then of `inject`. */
  readonly links: Link[];
  /** What has to exist before it: the links' targets, less those behind a provider. */
  readonly needs: BeanNode[];
  /** The first bean that injects it, through which reports trace their chain. */
  dependent?: BeanNode;
}

export interface Link {
  readonly mode: InjectionMode;
  readonly targets: readonly BeanNode[];
}

/** What the definition at a `place` in the registry gets for an `entry` of its `dependsOn` and then its `inject`. */
export type Wiring = (place: number, entry: number) => readonly BeanDefinition[];

/** The first node that `from` is or needs and that `matches`, not looking past those that `exist`. */
export function findNeed(
  from: BeanNode,
  matches: (node: BeanNode) => boolean,
  exists?: (node: BeanNode) => boolean,
): BeanNode | undefined {
  const reached = new Set([from]);
  for (const node of reached) {
    if (exists?.(node)) continue;
    if (matches(node)) return node;
    for (const need of node.needs) reached.add(need);
  }
  return undefined;
}
