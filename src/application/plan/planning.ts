import type { Source } from "../../autoconfigure/configuration.ts";
import {
  AutoConfigurationsImported,
  type ConditionEvaluation,
  type ConditionsReport,
} from "../../autoconfigure/report.ts";
import type { BeanDefinition } from "../../beans/definition.ts";
import type { Key } from "../../beans/keys.ts";
import type { Context } from "../../context/context.ts";
import type { BoundAhead, ContextPlan, PlanUse } from "../../context/context-plan.ts";
import type { BootError } from "../../diagnostics/boot-error.ts";
import type { ApplicationArguments } from "../../environment/arguments.ts";
import type { BoundSetting } from "../../environment/binding/setting.ts";
import { reviveValue } from "../../environment/binding/stored-value.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import type { Property } from "../../environment/property-source.ts";
import { relaxKey } from "../../environment/relaxed-names.ts";
import { lazily } from "../../support/lazily.ts";
import type { MaybePromise } from "../../support/promises.ts";
import type { Launch } from "../launch.ts";
import { answersTo, type Given, givensOf, mayAnswer } from "./answers.ts";
import { type ChosenPlan, fittingPlans } from "./choice.ts";
import type { LoggingPlan, MainSettings, StoredValue } from "./stored-plan.ts";

const loadPlanner = lazily(() => import("../planner/planner.ts"));
const loadLinker = lazily(() => import("../planner/linking.ts"));
const loadRestorer = lazily(() => import("./restore-environment.ts"));
const loadBlanks = lazily(() => import("./blanks.ts"));

/**
 * The decisions of one start, in the order in which the run asks for them. Each comes from a stored plan for as long as
 * that holds, and from the planner otherwise. A planned start never loads the planner.
 */
export class Planning implements ContextPlan {
  readonly launch: Launch;
  readonly args: ApplicationArguments;
  /** What the initializers register. */
  readonly addedSources: Source[] = [];
  /** The conditions that were evaluated at this start on top of a stored plan's. */
  readonly laterEvaluations: ConditionEvaluation[] = [];

  readonly #givens: readonly Given[];
  #stored: ChosenPlan | undefined;
  readonly #boundAhead = new Map<BoundSetting | undefined, StoredValue>();
  #environment: StandardEnvironment | undefined;
  #restoreEnvironment: (() => StandardEnvironment) | undefined;
  /** Why no stored plan is followed. It is only worked out for whoever asks. */
  #whyUnplanned: () => string = () => "the start has not come that far";
  #report: ConditionsReport | undefined;

  constructor(launch: Launch, args: ApplicationArguments) {
    const { application, host, platform, parent } = launch;
    this.launch = launch;
    this.args = args;
    const isForeseeable = application.plans && args.raw.length === 0 && !parent;
    this.#givens = isForeseeable ? givensOf(platform.env, application.defaultProperties) : [];
    this.#stored = isForeseeable ? fittingPlans(application, host, this.#givens).next().value : undefined;
  }

  get use(): PlanUse {
    return this.#stored
      ? { used: true, deployment: this.#stored.deployment.name }
      : { used: false, reason: this.#whyUnplanned() };
  }

  get environment(): StandardEnvironment {
    this.#environment ??= this.#restoreEnvironment?.();
    if (!this.#environment) throw new Error("The environment was read before loadEnvironment()");
    return this.#environment;
  }

  /** The profiles that select documents and beans. */
  get acceptedProfiles(): readonly string[] {
    const { activeProfiles, defaultProfiles } = this.#stored?.config ?? this.environment;
    return activeProfiles.length > 0 ? activeProfiles : defaultProfiles;
  }

  async loadEnvironment(): Promise<void> {
    const stored = this.#stored;
    if (!stored || this.#restoreEnvironment) return;
    const { restoreEnvironment } = await loadRestorer();
    this.#restoreEnvironment = () => restoreEnvironment(this, stored.config);
  }

  /** Decides the profiles and the files. Gives `boot.main.startup-timeout`, if that is set. */
  async config(): Promise<number | undefined> {
    if (this.#stored) {
      for (const warning of this.#stored.config.warnings) this.launch.log.warn(warning);
      return this.#stored.config.startupTimeout;
    }
    const planner = await loadPlanner();
    this.#whyUnplanned = () => planner.whyUnplanned(this, this.#givens);
    this.#environment = planner.baseEnvironment(this);
    return planner.planConfig(this);
  }

  async logging(): Promise<LoggingPlan> {
    const stored = this.#stored?.logging;
    if (stored && this.#stands(stored)) return stored.value;
    await this.loadEnvironment();
    return (await import("../planner/logging-settings.ts")).bindLogging(this.environment);
  }

  async main(): Promise<MainSettings> {
    return this.#stillStored()?.main ?? (await loadPlanner()).planMain(this);
  }

  async loadGraph(context: Context): Promise<string | undefined> {
    if (this.#stillStored()?.secretTests) await this.#testSecrets(context);
    const stored = this.#stored;
    if (!stored) {
      const planner = await loadPlanner();
      const loader = await planner.planDefinitions(this, context);
      this.#report = loader.report;
      await context.announce(AutoConfigurationsImported, planner.importsOf(loader));
      return (await loadLinker()).link(this, context, loader.registrar);
    }

    const { graph, declared, settings } = stored;
    if (graph.usesOptionalStarters) declared.add((await this.launch.host.optionalStarters?.()) ?? []);
    for (const [number, origin, injected] of graph.registrations) {
      context.registry.put({ definition: declared.values[number] as BeanDefinition, origin, injected });
    }
    const definitions = context.definitions();
    for (const place in settings) this.#boundAhead.set(definitions[place]?.binds, settings[place] as StoredValue);
    await context.announce(AutoConfigurationsImported, graph.imports);
    if (!graph.wiring) return (await loadLinker()).resumeLinking(this, context, stored);

    const definitionAt = (place: number): BeanDefinition => definitions[place] as BeanDefinition;
    const { targets, requestScoped } = graph.wiring;
    context.container.wire((place, entry) => targets[place]?.[entry]?.map(definitionAt) ?? []);
    return requestScoped;
  }

  boundAhead(binds: BoundSetting): MaybePromise<BoundAhead | undefined> {
    const stored = this.#boundAhead.get(binds);
    if (!stored) return undefined;
    if (!this.#stands(stored)) return stored.blanks && this.#filled(binds, stored);
    this.launch.logging.masker.learn(stored.secrets ?? []);
    return { value: reviveValue(binds.setting, stored.value) };
  }

  async report(): Promise<ConditionsReport> {
    this.#report ??= await (await import("./restore-report.ts")).restoreReport(this, this.#stored as ChosenPlan);
    return this.#report;
  }

  async explainLookUp(context: Context, key: Key | string): Promise<BootError> {
    return (await loadLinker()).explainLookUp(this, context, key);
  }

  #stands({ keys, blanks }: StoredValue): boolean {
    if (this.#environment?.added.length || blanks?.some(({ isRequired }) => isRequired)) return false;
    return !this.#givens.some((given) => mayAnswer(given, keys));
  }

  async #filled(binds: BoundSetting, stored: StoredValue): Promise<BoundAhead | undefined> {
    const { fillBlanks } = await loadBlanks();
    const filled = this.#environment?.added.length ? undefined : fillBlanks(binds, stored, this.#givens);
    if (filled) this.launch.logging.masker.learn(filled.secrets);
    return filled;
  }

  #stillStored(): ChosenPlan | undefined {
    const deciding = this.#stored && this.#addedAnswerTo(this.#stored);
    if (deciding) this.#drop(`${deciding.key} (${deciding.origin}) was added during the start`);
    return this.#stored;
  }

  /** A post-processor or a listener may have added a source since the plan was chosen. */
  #addedAnswerTo({ questions }: ChosenPlan): Property | undefined {
    return this.#environment?.added
      .flatMap(({ properties }) => properties)
      .find(({ key, value }) => mayAnswer({ kind: "variable", key: relaxKey(key), value }, questions.keys));
  }

  /** Where the secrets are not as the build saw them, the conditions that read them choose among the plans. */
  async #testSecrets(context: Context): Promise<void> {
    const { secretTests, deployment } = this.#stored as Required<ChosenPlan>;
    const areAsForeseen = answersTo(secretTests.questions, this.#givens).join() === deployment.secretAnswers?.join();
    if (areAsForeseen && !this.#environment?.added.length) return;
    const { application, host } = this.launch;
    const plans = [...fittingPlans(application, host, this.#givens)].filter((plan) => !this.#addedAnswerTo(plan));
    this.#stored = await (await import("./secret-tests.ts")).chooseBySecrets(this, context, plans);
    if (!this.#stored) this.#drop("the conditions that read secrets come out otherwise than in any plan");
  }

  #drop(reason: string): void {
    this.#stored = undefined;
    this.#whyUnplanned = () => reason;
  }
}
