import { type BeanDefinition, injectablesOf, isDefinition } from "../beans/definition.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import { type Key, keyOf, undecorate } from "../beans/keys.ts";
import { factoryPostProcessor } from "../beans/post-processors.ts";
import type { Registrar } from "../beans/registrar.ts";

/** A key, and the object that stands in for its bean. */
export interface Override {
  readonly key: Key;
  readonly value: unknown;
}

/**
 * Puts `value` in the place of a bean. What only the real bean needed is left out too.
 *
 * @example
 * await testApplication(app, { overrides: [override(Clock, () => new Date(0))] });
 */
export function override<T>(key: Key<T>, value: NoInfer<T>): Override {
  if (!key) throw invalidEntry("The key of an override", key);
  return { key, value };
}

/** The stand-ins come as user beans, so that defaults step aside. A post-processor then takes the real ones out. */
export function overridingBeans(overrides: readonly Override[]): BeanDefinition[] {
  const standIns = new Map(overrides.map(({ key, value }) => [key, standInFor(key, value)]));
  const process = (registrar: Registrar): void => {
    const replaced = [...standIns].flatMap(([key, standIn]) => replace(registrar, key, standIn));
    removeUnused(registrar, replaced);
  };
  const postProcessor = factoryPostProcessor("testOverrides", {
    process: (registry) => process(registry as Registrar),
  });
  return [...standIns.values(), postProcessor];
}

function standInFor(key: Key, value: unknown): BeanDefinition {
  return { kind: "bean", name: key.name, provides: [key], anonymous: true, destroy: false, create: () => value };
}

/** Returns the names of the beans that have lost their purpose with it. */
function replace(registrar: Registrar, key: Key, standIn: BeanDefinition): string[] {
  const target = undecorate(key);
  const real = registrar.definitions(key).filter((definition) => definition !== standIn);
  if (isDefinition(target) && real.includes(target)) {
    // The definition keeps its name and its roles, and only makes something else.
    registrar.remove(standIn);
    const emptied = { inject: [], dependsOn: [], companions: [], init: undefined, afterAllSingletons: undefined };
    registrar.update(key, { ...emptied, scope: "singleton", destroy: false, primary: true, create: standIn.create });
    return [];
  }
  return real.flatMap((definition) => {
    const provides = definition.provides?.filter((provided) => undecorate(provided) !== target);
    registrar.update(definition, { provides });
    return provides?.length ? [] : definition.name;
  });
}

function removeUnused(registrar: Registrar, replaced: readonly string[]): void {
  for (let removed = true; removed; ) {
    const definitions = registrar.definitions();
    const keys = definitions.flatMap((user) => [...injectablesOf(user).map(keyOf), ...(user.companions ?? [])]);
    const used = new Set(keys.flatMap((key) => registrar.definitions(key)));
    const unused = definitions.filter(
      (definition) =>
        !used.has(definition) &&
        (replaced.includes(definition.name) || registrar.registry.registrationOf(definition)?.injected),
    );
    for (const definition of unused) registrar.remove(definition);
    removed = unused.length > 0;
  }
}
