import { sortByOrder } from "../support/order.ts";
import { type BeanDefinition, isDefinition } from "./definition.ts";
import { type Key, undecorate } from "./keys.ts";

/** A definition, and how it came to be registered. */
export interface Registration {
  readonly definition: BeanDefinition;
  /** Who registered it, for a report. */
  readonly origin: string;
  /** Registered only because another bean injects it. */
  readonly injected?: boolean;
  /** For one that a factory post-processor has changed: the original, which its dependents know it by. */
  readonly declared?: BeanDefinition;
}

/** Holds a context's definitions, and finds them by key. What belongs in it is for planning to decide. */
export class Registry {
  readonly parent: Registry | undefined;
  readonly allowsOverriding: boolean;
  /** By name. An anonymous definition's name is only a label, so it goes by its identity. */
  readonly #registrations = new Map<string | BeanDefinition, Registration>();
  readonly #providers = new Map<Key, Set<BeanDefinition>>();
  readonly #originals = new Map<BeanDefinition, BeanDefinition>();

  constructor(parent: Registry | undefined, allowsOverriding: boolean) {
    this.parent = parent;
    this.allowsOverriding = allowsOverriding;
  }

  /** All definitions, or by `order` those that a key or a name stands for. */
  definitions(key?: Key | string): BeanDefinition[] {
    if (key === undefined) return Array.from(this.#registrations.values(), ({ definition }) => definition);
    if (typeof key === "string") {
      const named = this.#registrations.get(key);
      return named ? [named.definition] : [];
    }
    const target = this.originalOf(undecorate(key) as BeanDefinition) as Key;
    const named = isDefinition(target) ? this.registrationOf(target)?.definition : undefined;
    // A definition that is left out must not be mistaken for another one of its name, unless that may override it.
    const own = named && (this.allowsOverriding || this.originalOf(named) === target) ? [named] : [];
    const providers = this.#providers.get(target);
    return providers ? sortByOrder(new Set([...providers, ...own])) : own;
  }

  /** As `definitions`, followed by the parent's that are not hidden by one of the same name. */
  visible(key: Key | string): BeanDefinition[] {
    const own = this.definitions(key);
    if (!this.parent) return own;
    return [...own, ...this.parent.visible(key).filter((other) => !own.some(({ name }) => name === other.name))];
  }

  /** The best of the beans for `key`, this context's before a parent's. More than one means that none is. */
  candidates(key: Key | string): BeanDefinition[] {
    const found = this.definitions(key);
    if (found.length === 0 && this.parent) return this.parent.candidates(key);
    return found.length > 1 ? bestOf(found) : found;
  }

  registrationOf(definition: BeanDefinition): Registration | undefined {
    return this.#registrations.get(this.#idOf(definition));
  }

  originalOf(definition: BeanDefinition): BeanDefinition {
    return this.#originals.get(definition) ?? definition;
  }

  /** Adds a definition, in the place of any other of its name. */
  put(registration: Registration): void {
    const { definition, declared } = registration;
    if (declared) this.#originals.set(definition, declared);
    const id = this.#idOf(definition);
    const replaced = this.#registrations.get(id);
    if (replaced) this.#unlist(replaced.definition);
    this.#registrations.set(id, registration);
    for (const provided of definition.provides ?? []) {
      const key = undecorate(provided);
      this.#providers.set(key, (this.#providers.get(key) ?? new Set()).add(definition));
    }
  }

  delete(definition: BeanDefinition): void {
    this.#unlist(definition);
    this.#registrations.delete(this.#idOf(definition));
  }

  #unlist(definition: BeanDefinition): void {
    for (const key of definition.provides ?? []) this.#providers.get(undecorate(key))?.delete(definition);
  }

  #idOf(definition: BeanDefinition): string | BeanDefinition {
    return definition.anonymous ? this.originalOf(definition) : definition.name;
  }
}

/** The primary ones, or else those that are no fallback, or else all. */
function bestOf(rivals: BeanDefinition[]): BeanDefinition[] {
  const primary = rivals.filter((definition) => definition.primary);
  if (primary.length > 0) return primary;
  const preferred = rivals.filter((definition) => !definition.fallback);
  return preferred.length > 0 ? preferred : rivals;
}
