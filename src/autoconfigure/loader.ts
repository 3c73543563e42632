import type { BeanDefinition } from "../beans/definition.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import { undecorate } from "../beans/keys.ts";
import { Registrar } from "../beans/registrar.ts";
import type { Context } from "../context/context.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import { list } from "../environment/binding/collections.ts";
import { boolean, string } from "../environment/binding/scalars.ts";
import { readLocation } from "../environment/config/resolver.ts";
import type { PropertySource } from "../environment/property-source.ts";
import {
  type AutoConfiguration,
  type Configuration,
  type ImportSelector,
  isAutoConfiguration,
  isConfiguration,
  type Source,
} from "./configuration.ts";
import { type Evaluate, type Evaluator, evaluatorFor } from "./evaluator.ts";
import { sortAutoConfigurations } from "./ordering.ts";
import type { ConditionEvaluation } from "./report.ts";

export interface LoaderOptions {
  readonly starters: readonly AutoConfiguration[];
  readonly exclude: readonly (AutoConfiguration | string)[];
  hasPackage(name: string): boolean;
  readonly evaluate?: Evaluate;
}

/** The second key is how `spring.boot.enableautoconfiguration` reads. */
const SWITCHES = ["boot.autoconfigure.enabled", "boot.boot.enable-auto-configuration"];

/** Registers a context's definitions: the user's, then those of the auto-configurations, each as its conditions say. */
export class DefinitionLoader {
  readonly registrar: Registrar;
  readonly report = {
    evaluations: [] as ConditionEvaluation[],
    excluded: [] as Configuration[],
    unconditional: [] as Configuration[],
  };
  /** The auto-configurations that were tried, in order. */
  readonly imported: AutoConfiguration[] = [];
  /** The configurations whose conditions matched. */
  readonly applied: Configuration[] = [];

  readonly #context: Context;
  readonly #options: LoaderOptions;
  readonly #matches: Evaluator;
  /** Configurations by identity, and auto-configurations by name: two copies of a package are one starter. */
  readonly #seen = new Map<Configuration | string, Configuration>();
  /** The auto-configurations that turn up among the user's beans. They wait until the starters are sorted. */
  #waitingStarters: AutoConfiguration[] | undefined = [];
  #isExcluded: (starter: AutoConfiguration) => boolean = () => false;
  /** Registrations whose conditions look at other beans, and so wait for those. */
  #deferred: (() => unknown)[] | undefined;

  constructor(context: Context, options: LoaderOptions) {
    this.#context = context;
    this.#options = options;
    this.#matches = evaluatorFor(context, options.hasPackage, this.report.evaluations, options.evaluate);
    this.registrar = new Registrar(context.registry, (definition, add) => void this.#when(definition, add));
  }

  async load(sources: readonly Source[]): Promise<void> {
    await this.#loadGroup(sources, "the application");
    const listed = [...this.#options.starters, ...(this.#waitingStarters ?? [])];
    this.#waitingStarters = undefined;
    let starters = checkedStarters([...listed, ...this.#broughtStarters()]);
    this.#readExclusions();
    // The beans of a starter may bring further ones, which then come after it.
    while (starters.length > 0) {
      await this.#loadStarters(starters);
      starters = checkedStarters(this.#broughtStarters()).filter(({ name }) => !this.#isSettled(name));
    }
  }

  #broughtStarters(): AutoConfiguration[] {
    return this.registrar.definitions().flatMap(({ starters = [] }) => starters as AutoConfiguration[]);
  }

  #isSettled(name: string): boolean {
    return this.#seen.has(name) || this.report.excluded.some((starter) => starter.name === name);
  }

  async #loadStarters(starters: readonly AutoConfiguration[]): Promise<void> {
    for (const starter of sortAutoConfigurations(starters)) {
      if (this.#isExcluded(starter)) {
        this.report.excluded.push(starter);
        continue;
      }
      this.imported.push(starter);
      if (!starter.conditions?.length) this.report.unconditional.push(starter);
      await this.#loadGroup([starter], "the starters");
    }
  }

  #readExclusions(): void {
    const { environment } = this.#context;
    const configured = environment.bind("boot.autoconfigure.exclude", list(string(), []));
    const names = [...this.#options.exclude, ...configured].map((exclusion) => this.#nameOfExcluded(exclusion));
    const enabled = SWITCHES.every((key) => environment.bind(key, boolean(true)));
    this.#isExcluded = ({ name }) => !enabled || names.includes(name);
  }

  #nameOfExcluded(exclusion: AutoConfiguration | string): string {
    if (exclusion === undefined) throw invalidEntry("An entry in exclude", exclusion);
    const name = typeof exclusion === "string" ? exclusion : exclusion.name;
    const value =
      typeof exclusion === "string" ? [...this.#seen.values()].find((other) => other.name === name) : exclusion;
    if (!value || isAutoConfiguration(value)) return name;
    throw bootError(
      "EB_EXCLUDE_INVALID",
      `${quote(name)} is excluded, but it is not an auto-configuration.`,
      "Take it out of the exclusions. Give it a condition, or leave it out of the beans.",
    );
  }

  async #loadGroup(sources: readonly Source[], origin: string): Promise<void> {
    const deferred: (() => unknown)[] = [];
    this.#deferred = deferred;
    await this.#loadAll(sources, origin);
    this.registrar.registerInjected();
    // The list grows while it is walked.
    for (const register of deferred) {
      await register();
      this.registrar.registerInjected();
    }
    this.#deferred = undefined;
  }

  async #loadAll(sources: readonly (Source | ImportSelector)[], origin: string): Promise<void> {
    for (const listed of sources) {
      const source = undecorate(listed);
      if (isConfiguration(source)) await this.#loadConfiguration(source);
      else if (isSelector(source)) await this.#loadAll(source.select(this.#context.environment), origin);
      else this.registrar.offer(source, origin);
    }
  }

  async #loadConfiguration(configuration: Configuration): Promise<void> {
    const { name, imports = [], beans = [], propertySources = [] } = configuration;
    const auto = isAutoConfiguration(configuration);
    if (auto && this.#waitingStarters) {
      this.#waitingStarters.push(configuration);
      return;
    }
    const id = auto ? name : configuration;
    if (this.#seen.has(id) || (auto && this.#isExcluded(configuration))) return;
    this.#seen.set(id, configuration);

    const origin = `configuration ${quote(name)}`;
    await this.#when(configuration, async () => {
      this.applied.push(configuration);
      for (const source of propertySources) await this.#addPropertySource(source, origin);
      await this.#loadAll([...imports, ...beans], origin);
    });
  }

  async #addPropertySource(declared: PropertySource | string, origin: string): Promise<void> {
    const { environment, log, options } = this.#context;
    const { files, platform } = options;
    const sources =
      typeof declared === "string"
        ? await readLocation(declared, origin, { files, variables: platform.env, log })
        : [declared];
    for (const source of sources) environment.addSource(source, { above: "declared" });
  }

  /** Calls `register` if the source's conditions match: now, or once the unconditional beans are known. */
  #when(source: BeanDefinition | Configuration, register: () => unknown): unknown {
    const decide = (): unknown => this.#matches(source) && register();
    const readsBeans = source.conditions?.some((condition) => condition?.readsBeans);
    return readsBeans && this.#deferred ? this.#deferred.push(decide) : decide();
  }
}

function checkedStarters(starters: AutoConfiguration[]): AutoConfiguration[] {
  for (const starter of starters) {
    if (!isAutoConfiguration(starter)) throw invalidEntry("An entry in starters", starter);
  }
  return starters;
}

export function isSelector(value: unknown): value is ImportSelector {
  return (value as ImportSelector | undefined)?.kind === "selector";
}
