import { invalidEntry } from "../beans/invalid-entry.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import type { AutoConfiguration } from "./configuration.ts";

/** As Spring: by name, then by `order`, then each one's predecessors first. One of each name is kept. */
export function sortAutoConfigurations(listed: readonly AutoConfiguration[]): AutoConfiguration[] {
  const known = new Map<string, AutoConfiguration>();
  const learn = (starter: AutoConfiguration): unknown => known.has(starter.name) || known.set(starter.name, starter);
  listed.forEach(learn);
  const wanted = new Set(known.values());

  const predecessors = new Map<string, string[]>();
  const precede = (first: string, second: string): unknown =>
    predecessors.set(second, [...(predecessors.get(second) ?? []), first]);
  // One that is only mentioned is not enabled, but a chain through it still orders its two ends.
  for (const { name, before = [], after = [] } of known.values()) {
    const nameOf = (other: AutoConfiguration | string): string => {
      if (!other) throw invalidEntry(`An entry in before or after of ${quote(name)}`, other);
      if (typeof other === "string") return other;
      learn(other);
      return other.name;
    };
    for (const other of after) precede(nameOf(other), name);
    for (const other of before) precede(name, nameOf(other));
  }

  const ranked = [...known.values()].sort((a, b) => (a.order ?? 0) - (b.order ?? 0) || (a.name < b.name ? -1 : 1));
  const sorted = new Set<AutoConfiguration>();
  const emit = (starter: AutoConfiguration, trail: readonly string[]): void => {
    if (sorted.has(starter)) return;
    const { name } = starter;
    if (trail.includes(name)) throw orderCycle([...trail.slice(trail.indexOf(name)), name]);
    const earlier = predecessors.get(name);
    if (earlier) for (const other of ranked) if (earlier.includes(other.name)) emit(other, [...trail, name]);
    sorted.add(starter);
  };
  for (const starter of ranked) if (wanted.has(starter)) emit(starter, []);
  return [...sorted].filter((starter) => wanted.has(starter));
}

function orderCycle(cycle: readonly string[]): Error {
  return bootError(
    "EB_AUTOCONFIGURATION_CYCLE",
    `Auto-configurations cannot be ordered: ${cycle.map(quote).join(" comes after ")}.`,
    "Remove one of these before or after entries.",
    { cycle },
  );
}
