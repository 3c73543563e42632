import type { StandardEnvironment } from "./environment.ts";
import { resolvePlaceholders } from "./placeholders.ts";
import type { Property } from "./property-source.ts";

export interface Trace {
  readonly property: Property;
  /** As it was written, if it cannot be resolved. */
  readonly value: string;
  /** What its placeholders stand for, and theirs. */
  readonly reached: readonly Property[];
}

export function trace(environment: StandardEnvironment, property: Property): Trace {
  const reached: Property[] = [];
  const lookUp = (name: string): Property | undefined => {
    const found = environment.lookUp(name);
    if (found) reached.push(found);
    return found;
  };
  try {
    return { property, reached, value: resolvePlaceholders(property, lookUp).value };
  } catch {
    return { property, reached, value: property.value };
  }
}
