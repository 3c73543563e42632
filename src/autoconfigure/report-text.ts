import { type BeanDefinition, isDefinition } from "../beans/definition.ts";
import { type Key, undecorate } from "../beans/keys.ts";
import { indent, printable, quote } from "../diagnostics/text.ts";
import { type Configuration, isAutoConfiguration } from "./configuration.ts";
import { declaredBy } from "./declared.ts";
import type { ConditionsReport } from "./report.ts";

export function formatConditionsReport({ evaluations, excluded, unconditional }: ConditionsReport): string {
  const describe = (matched: boolean): string[] =>
    evaluations
      .filter((evaluation) => evaluation.matched === matched)
      .flatMap(({ source, outcomes }) => [
        source.name,
        ...outcomes.map(({ matched, condition, reason }) => `  ${matched ? "+" : "-"} ${reason} (${condition})`),
      ]);
  const sections = {
    Matched: describe(true),
    "Not matched": describe(false),
    Excluded: excluded.map(({ name }) => name),
    Unconditional: unconditional.map(({ name }) => name),
  };
  const text = Object.entries(sections).map(
    ([title, lines]) => `${title}:\n${indent(lines.map(printable).join("\n") || "none")}`,
  );
  return ["CONDITIONS REPORT", ...text].join("\n\n");
}

/** Whether `source` is, or holds, a definition that `key` stands for. */
export function wouldProvide(source: BeanDefinition | Configuration, key: Key | string): boolean {
  const target = undecorate(key);
  return (isDefinition(source) ? [source] : declaredBy([source]).filter(isDefinition)).some(
    (definition) =>
      definition === target ||
      definition.name === target ||
      definition.provides?.map(undecorate).includes(target as Key),
  );
}

/** A sentence on each thing that would have provided `key`, and why it was left out. */
export function explainAbsence({ evaluations, excluded }: ConditionsReport, key: Key | string): string[] {
  const leftOut = [
    ...evaluations.flatMap(({ source, matched, outcomes }) =>
      matched ? [] : { source, why: outcomes.at(-1)?.reason },
    ),
    ...excluded.map((source) => ({ source, why: "it is excluded" })),
  ];
  return leftOut
    .filter(({ source }) => wouldProvide(source, key))
    .map(({ source, why }) => {
      const kind = isDefinition(source) ? "Bean" : isAutoConfiguration(source) ? "Auto-configuration" : "Configuration";
      return printable(`${kind} ${quote(source.name)} would have provided it, but ${why}.`);
    });
}
