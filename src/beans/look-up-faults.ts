import { BootError, bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import type { BeanDefinition } from "./definition.ts";
import { atBean, shorten } from "./faults.ts";
import type { BeanNode } from "./graph.ts";
import { type Key, nameOf, undecorate } from "./keys.ts";
import type { Registry } from "./registry.ts";

/** A sentence on each definition or configuration that would have provided a key, and why it was left out. */
export type Explain = (key: Key | string) => readonly string[];

/** The error for a key that does not stand for exactly one bean. `node` is who asked, if that is a bean. */
export function unresolvable(key: Key | string, registry: Registry, explain: Explain, node?: BeanNode): BootError {
  const best = registry.candidates(key);
  if (best.length === 0) return missingBean(key, node, explain);
  return ambiguousBean(key, node, best.length > 1 ? best : registry.visible(key));
}

function asker(node: BeanNode | undefined): string {
  return node ? `Bean ${quote(node.definition.name)}` : "A look-up";
}

function missingBean(key: Key | string, node: BeanNode | undefined, explain: Explain): BootError {
  const name = quote(nameOf(key));
  const facts = { key: nameOf(key) };
  const own = (undecorate(key) as BeanDefinition).missing;
  const leftOut = own?.facts?.binding ? [] : explain(key);
  return atBean(
    own
      ? new BootError({
          ...own,
          description: [`${asker(node)} needs ${own.description}`, ...leftOut].join("\n"),
          facts: own.facts ?? facts,
        })
      : bootError(
          "EB_BEAN_MISSING",
          [`${asker(node)} needs ${name}, and no bean provides it.`, ...leftOut].join("\n"),
          `${leftOut.length > 0 ? "Change what is named above, or add" : "Add"} a bean that provides ${name} to the application's beans.`,
          facts,
        ),
    node,
  );
}

function ambiguousBean(key: Key | string, node: BeanNode | undefined, found: readonly BeanDefinition[]): BootError {
  const candidates = found.map(({ name }) => name);
  return atBean(
    bootError(
      "EB_BEAN_AMBIGUOUS",
      `${asker(node)} needs one ${quote(nameOf(key))}, and ${found.length} provide it: ${shorten(candidates).join(", ")}.`,
      "Mark exactly one of them primary: true, inject the definition that you mean, or inject all(key).",
      { key: nameOf(key), candidates },
    ),
    node,
  );
}
