import type { Outline } from "../../../application/plan/outline.ts";
import { withoutDefinitions } from "../../../application/plan/secret-tests.ts";
import type { StoredPlan } from "../../../application/plan/stored-plan.ts";
import type { ConditionsReport } from "../../../autoconfigure/report.ts";
import type { Condition, ConditionContext, ConditionOutcome } from "../../../beans/condition.ts";
import { isDefinition } from "../../../beans/definition.ts";
import { secretKeyMatcher } from "../../../environment/secret-keys.ts";
import { QuestionLog } from "./question-log.ts";

/** Keeps the conditions that read a secret, and their questions, apart from the rest: a start can evaluate them again. */
export class SecretLog {
  readonly #main: QuestionLog;
  readonly #outline: Outline;
  readonly #declaredCount: number;
  readonly #onSecret: (name: string) => void;
  readonly #isSecret: (key: string) => boolean;
  readonly #questions = new QuestionLog();
  readonly #tests = new Set<Condition>();

  /** `onSecret` gets the name of each secret that a condition reads, even if planning then fails. */
  constructor(main: QuestionLog, outline: Outline, onSecret: (name: string) => void) {
    this.#main = main;
    this.#outline = outline;
    this.#declaredCount = outline.values.length;
    this.#onSecret = onSecret;
    this.#isSecret = secretKeyMatcher(outline.values.filter(isDefinition).flatMap(({ binds }) => binds ?? []));
  }

  evaluate(condition: Condition, seen: ConditionContext): ConditionOutcome {
    const secrets = condition.inputs && !condition.readsBeans ? this.#secretsReadBy(condition, seen) : [];
    if (secrets.length === 0) return condition.evaluate(seen);
    for (const secret of secrets) this.#onSecret(secret);
    this.#tests.add(condition);
    const outcome = this.#main.divert(this.#questions, () => condition.evaluate(seen));
    this.#main.unrecordable ??= this.#questions.unrecordable;
    return outcome;
  }

  /** Nothing if no condition has read a secret. */
  store({ evaluations }: ConditionsReport): StoredPlan["secretTests"] {
    const tested = evaluations.flatMap(({ source, outcomes }, evaluation) =>
      (source.conditions ?? [])
        .slice(0, outcomes.length)
        .flatMap((condition, place) => (this.#tests.has(condition) ? { source, evaluation, place } : [])),
    );
    if (tested.length === 0) return undefined;
    return {
      questions: this.#questions.take(),
      outcomes: tested.map(({ evaluation, place }) => [evaluation, place]),
      usesOptionalStarters: tested.some(({ source }) => (this.#outline.numberOf(source) ?? 0) >= this.#declaredCount),
    };
  }

  #secretsReadBy(condition: Condition, seen: ConditionContext): string[] {
    const trial = new QuestionLog();
    try {
      this.#main.divert(trial, () => condition.evaluate(withoutDefinitions(seen)));
    } catch {
      // Such as a placeholder for a secret that only the deployment has. What it asked until then counts.
    }
    return [...trial.subjects].filter(this.#isSecret);
  }
}
