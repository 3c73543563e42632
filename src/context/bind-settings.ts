import { bind } from "../environment/binding/binder.ts";
import { Binding } from "../environment/binding/binding.ts";
import type { BoundSetting } from "../environment/binding/setting.ts";
import { findUnknownKeys, type UnknownKey } from "../environment/binding/unknown-keys.ts";
import { noteIssues } from "../environment/binding/validation.ts";
import { canonicalPath } from "../environment/names.ts";
import type { Property } from "../environment/property-source.ts";
import { secretsIn } from "../environment/secret-values.ts";
import type { Context } from "./context.ts";

/** Several definitions may bind one prefix, and each key is worth one warning. */
const warned = new WeakSet<Property>();

/** Converts and checks a definition's settings. `bean` is who asked. */
export async function bindSettings(context: Context, binds: BoundSetting, bean?: string): Promise<unknown> {
  const { setting, schema, partial } = binds;
  const path = canonicalPath(binds.key);
  for (const unknown of claimUnknownKeys(context, binds)) context.log.warn(describeUnknownKey(unknown));
  const binding = new Binding(context.environment);
  const value = bind(setting, path, context.environment.searched, binding);
  context.options.logging.masker.learn(secretsIn(binds, value));
  try {
    const issues = (await schema?.["~standard"].validate(value))?.issues;
    if (issues) noteIssues(issues, path, setting, binding);
  } catch (error) {
    // A schema may trip over a value that could not be converted, which is reported anyway.
    if (binding.faults.length === 0) throw error;
  }
  binding.finish(partial ? undefined : bean);
  return value;
}

/** The unknown keys that nobody has warned of yet. The caller has to, since nobody else will get them. */
export function claimUnknownKeys(context: Context, binds: BoundSetting): UnknownKey[] {
  return unknownKeysOf(context, binds).filter(({ property }) => !warned.has(property) && warned.add(property));
}

export function describeUnknownKey({ property, suggestion }: UnknownKey): string {
  return `${property.origin}: unknown key ${property.key}.${suggestion ? ` Did you mean ${suggestion}?` : ""}`;
}

/** The keys in files that lie below the settings' prefix, and that no definition reads. */
export function unknownKeysOf(context: Context, binds: BoundSetting): UnknownKey[] {
  if (binds.partial) return [];
  const files = [...context.environment.tier("files"), ...context.environment.tier("declared")];
  const bound = context.definitions().flatMap((definition) => definition.binds ?? []);
  return findUnknownKeys(binds, [binds, ...bound], files);
}
