import { type BeanDefinition, injectablesOf, isDefinition } from "../beans/definition.ts";
import { keyOf, undecorate } from "../beans/keys.ts";
import { type Configuration, type ImportSelector, isConfiguration } from "./configuration.ts";

/** Every definition and configuration that `roots` could register, whatever the conditions say. */
export function declaredBy(roots: readonly unknown[]): (BeanDefinition | Configuration)[] {
  const reached = new Set(roots.map(undecorate));
  for (const value of reached) {
    for (const next of referencesOf(value)) reached.add(undecorate(next));
  }
  return [...reached].filter((value) => isDefinition(value) || isConfiguration(value));
}

function referencesOf(value: unknown): readonly unknown[] {
  if (isDefinition(value)) {
    return [...injectablesOf(value).map(keyOf), ...(value.companions ?? []), ...(value.starters ?? [])];
  }
  if (isConfiguration(value)) return [...(value.imports ?? []), ...(value.beans ?? [])];
  return (value as ImportSelector | undefined)?.among ?? [];
}
