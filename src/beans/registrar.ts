import { quote } from "../diagnostics/text.ts";
import { type BeanDefinition, injectablesOf, isDefinition } from "./definition.ts";
import { duplicateBean } from "./definition-faults.ts";
import { invalidEntry } from "./invalid-entry.ts";
import { type Class, type Key, keyOf, undecorate } from "./keys.ts";
import type { Registration, Registry } from "./registry.ts";

/** The definitions of a context, as a factory post-processor sees them. */
export interface BeanRegistry {
  /** All definitions, or those that a key or a name stands for, by `order`. */
  definitions(key?: Key | string): BeanDefinition[];
  /** Adds a definition, and those that it injects. */
  register(definition: BeanDefinition | Class): void;
  /** Changes options of the definitions that `key` stands for. Their dependents get the changed ones. */
  update(key: Key | string, changes: Partial<Omit<BeanDefinition, "kind" | "name">>): void;
  remove(key: Key | string): void;
}

/** Decides by a definition's conditions. It may refuse now and call `add` later. */
export type Admission = (definition: BeanDefinition, add: () => void) => void;

const SCOPES = [undefined, "singleton", "prototype", "request"];

/** Fills a registry: it checks each definition, asks its conditions, and follows what it injects. */
export class Registrar implements BeanRegistry {
  readonly registry: Registry;
  /** All that it has put into the registry, in order, those that were overridden included. */
  readonly history: Registration[] = [];
  readonly #admit: Admission;
  readonly #offered: Set<BeanDefinition>;
  #unexplored: BeanDefinition[] = [];

  /** `decided` are the definitions that have had their turn already, whatever came of it. */
  constructor(registry: Registry, admit: Admission, decided: Iterable<BeanDefinition> = []) {
    this.registry = registry;
    this.#admit = admit;
    this.#offered = new Set(decided);
  }

  definitions(key?: Key | string): BeanDefinition[] {
    return this.registry.definitions(key);
  }

  register(source: BeanDefinition | Class): void {
    this.offer(source, "a factory post-processor");
    this.registerInjected();
  }

  update(key: Key | string, changes: Partial<BeanDefinition>): void {
    for (const definition of this.definitions(key)) {
      this.#put({
        ...(this.registry.registrationOf(definition) as Registration),
        definition: { ...definition, ...changes },
        declared: this.registry.originalOf(definition),
      });
    }
    this.registerInjected();
  }

  remove(key: Key | string): void {
    for (const definition of this.definitions(key)) this.registry.delete(definition);
  }

  /** Registers a definition once, if its conditions allow. What it injects waits for `registerInjected`. */
  offer(source: BeanDefinition | Class, origin: string, injected = false): void {
    const definition = undecorate(source);
    if (!isDefinition(definition)) throw invalidEntry(`An entry in the beans of ${origin}`, definition);
    if (this.#offered.has(definition)) return;
    this.#offered.add(definition);
    this.#admit(definition, () => this.#add({ definition, origin, injected }));
  }

  /** Registers the definitions that the registered ones inject, and theirs. */
  registerInjected(): void {
    const { registry } = this;
    // The list grows while it is walked.
    for (const dependent of this.#unexplored) {
      const wasReplaced = registry.registrationOf(dependent)?.definition !== dependent;
      if (wasReplaced) continue;
      const origin = `bean "${dependent.name}"`;
      for (const companion of dependent.companions ?? []) this.offer(companion, origin, true);
      for (const injectable of injectablesOf(dependent)) {
        const target = undecorate(keyOf(injectable));
        if (!isDefinition(target)) continue;
        const inherited = registry.parent?.visible(target) ?? [];
        if (inherited.length === 0) this.offer(target, origin, true);
      }
    }
    this.#unexplored = [];
  }

  #add(registration: Registration): void {
    const { definition, origin, injected } = registration;
    const rival = this.registry.registrationOf(definition);
    if (rival && !this.registry.allowsOverriding) throw duplicateBean(definition.name, [rival.origin, origin]);
    // What is listed overrides what is merely injected, whichever comes first.
    if (!rival || !injected) this.#put(registration);
  }

  #put(registration: Registration): void {
    validate(registration.definition);
    this.registry.put(registration);
    this.history.push(registration);
    this.#unexplored.push(registration.definition);
  }
}

function validate(definition: BeanDefinition): void {
  const place = (what: string): string => `${what} of bean ${quote(String(definition.name))}`;
  if (typeof definition.create !== "function") throw invalidEntry(place("create"), null);
  if (!SCOPES.includes(definition.scope)) throw invalidEntry(place("The scope"), null);
  for (const list of ["inject", "dependsOn", "provides"] as const) {
    definition[list]?.forEach((entry, index) => {
      const key = keyOf(entry);
      const isKey = typeof key === "string" || typeof key === "function" || key?.kind === "token" || isDefinition(key);
      if (!isKey) throw invalidEntry(place(`${list}[${index}]`), key);
    });
  }
}
