import { BootError } from "../../diagnostics/boot-error.ts";
import type { BindFault } from "../../environment/binding/binding.ts";
import { APPLICATION_NAME, type StandardEnvironment } from "../../environment/environment.ts";
import { resolvePlaceholders } from "../../environment/placeholders.ts";
import type { Property } from "../../environment/property-source.ts";
import { mayNamePlaceholder } from "../../environment/secret-placeholders.ts";

/** A start stops at a value's first placeholder that is not set. A deployment needs to hear of the others too. */
export function withLaterPlaceholders(fault: BindFault, environment: StandardEnvironment): BindFault[] {
  if (!fault.placeholder) return [fault];
  const property = environment.sources
    .flatMap(({ properties }) => properties)
    .find(({ key, origin }) => key === fault.key && origin === fault.origin);
  const names = new Set([fault.placeholder, ...(property ? unsetIn(property, environment) : [])]);
  return [...names].map((placeholder) => ({ ...fault, placeholder }));
}

/** Only those that stand in the value as they are, since any other name could hold a part of a secret. */
function unsetIn(property: Property, environment: StandardEnvironment): string[] {
  const unset: string[] = [];
  const note = (name: string): string => {
    if (!APPLICATION_NAME.test(name)) unset.push(name);
    return "";
  };
  try {
    resolvePlaceholders(property, (name) => environment.lookUp(name), note);
  } catch (error) {
    // A cycle, say, which shows once the first placeholder is set.
    if (!(error instanceof BootError)) throw error;
  }
  return unset.filter((name) => property.value.includes(`\${${name}}`) && mayNamePlaceholder(property, name));
}
