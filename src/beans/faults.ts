// What can go wrong while beans are created.

import { BootError, bootError, messageOf } from "../diagnostics/boot-error.ts";
import { printable, quote } from "../diagnostics/text.ts";
import type { BeanNode } from "./graph.ts";

const LONGEST_DRAWING = 20;

/** The names from a bean that nothing injects down to `node`. */
function chainTo(node: BeanNode | undefined): string[] {
  const chain = new Set<BeanNode>();
  for (let link = node; link && !chain.has(link); link = link.dependent) chain.add(link);
  return [...chain].reverse().flatMap(({ definition }) => (definition.anonymous ? [] : definition.name));
}

export function shorten(names: readonly string[]): string[] {
  const hidden = names.length - LONGEST_DRAWING;
  const shown = hidden > 0 ? [...names.slice(0, 5), `(${hidden} more)`, ...names.slice(hidden + 5)] : names;
  return shown.map(printable);
}

/** `error`, with the chain of beans that led to it. */
export function atBean(error: BootError, node: BeanNode | undefined): BootError {
  if (!node || error.facts.chain) return error;
  const chain = chainTo(node);
  const drawn = chain.length > 1 ? `\nChain: ${shorten(chain).join(" → ")}` : "";
  const { code, description, action, facts, cause } = error;
  return new BootError(
    { code, action, description: description + drawn, facts: { bean: chain.at(-1), chain, ...facts } },
    { cause },
  );
}

export function beanCycle(nodes: readonly BeanNode[], action: string): BootError {
  const cycle = nodes.map(({ definition }) => definition.name);
  const drawing = shorten(cycle).map((name) => `│  ${name}`);
  const description = `These beans need each other:\n┌──┐\n${drawing.join("\n↑  ↓\n")}\n└──┘`;
  return bootError("EB_BEAN_CYCLE", description, action, { cycle, chain: cycle });
}

export function creationFailed(node: BeanNode, callback: string, error: unknown): BootError {
  const description = `Bean ${quote(node.definition.name)} failed in ${callback}: ${printable(messageOf(error))}`;
  return atBean(
    error instanceof BootError ? error : bootError("EB_BEAN_FAILED", description, "Fix the cause below.", {}, error),
    node,
  );
}

export function closed(name: string): BootError {
  return bootError(
    "EB_CLOSED",
    `${quote(name)} was asked for after its request or its context had ended.`,
    "Await the work that needs it, or pass that work to waitUntil.",
  );
}

export function noRequest(name: string): BootError {
  return bootError(
    "EB_NO_REQUEST",
    `Bean ${quote(name)} is request-scoped, and no request is active.`,
    "Get it while handling a request, or inside context.invoke().",
  );
}
