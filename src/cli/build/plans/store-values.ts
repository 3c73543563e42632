import { isDeepStrictEqual } from "node:util";
import { type Given, mayAnswer } from "../../../application/plan/answers.ts";
import type { Blank, LoggingPlan, StoredPlan, StoredValue } from "../../../application/plan/stored-plan.ts";
import { bindLogging } from "../../../application/planner/logging-settings.ts";
import { unknownKeysOf } from "../../../context/bind-settings.ts";
import type { Context } from "../../../context/context.ts";
import { BootError } from "../../../diagnostics/boot-error.ts";
import type { BoundSetting } from "../../../environment/binding/setting.ts";
import { reviveValue } from "../../../environment/binding/stored-value.ts";
import { canonicalPath, joinName } from "../../../environment/names.ts";
import { secretsIn } from "../../../environment/secret-values.ts";
import { findBlanks, withVariables } from "./find-blanks.ts";
import type { QuestionLog } from "./question-log.ts";

/** Holds the place of a text that only a variable supplies. */
const STAND_IN = "-";

/** Binds ahead what the files alone decide. All else is left to the start, so no variable's value enters a plan. */
export class ValueRecorder {
  readonly #context: Context;
  readonly #questions: QuestionLog;
  readonly #givens: readonly Given[];

  constructor(context: Context, questions: QuestionLog, givens: readonly Given[]) {
    this.#context = context;
    this.#questions = questions;
    this.#givens = givens;
  }

  logging(): StoredValue<LoggingPlan> | undefined {
    return this.#record("logging", () => bindLogging(this.#context.environment));
  }

  settings(): StoredPlan["settings"] {
    const stored = this.#context.definitions().map(({ binds }, place) => [place, binds && this.#recordSettings(binds)]);
    return Object.fromEntries(stored.filter(([, value]) => value));
  }

  #recordSettings(binds: BoundSetting): StoredValue | undefined {
    // A schema is the application's own code, and a warning belongs in the start's log.
    if (binds.schema || unknownKeysOf(this.#context, binds).length > 0) return undefined;
    const key = joinName(canonicalPath(binds.key));
    const { environment } = this.#context;
    const foreseen = this.#givens.flatMap(({ kind, name }) => (kind === "variable" ? name : []));
    const blanks = findBlanks(binds, environment, this.#questions, foreseen);
    const standIns = blanks.flatMap(({ isRequired, variables }) => (isRequired ? [[variables[0], STAND_IN]] : []));
    const bind = (): unknown =>
      withVariables(environment, Object.fromEntries(standIns), () => environment.bind(key, binds.setting));
    const stored = this.#record(key, bind, blanks);
    if (!stored || !survivesJson(binds, stored.value)) return undefined;
    const secrets = secretsIn(binds, stored.value);
    return { ...stored, ...(secrets.length > 0 && { secrets }), ...(blanks.length > 0 && { blanks }) };
  }

  #record<T>(prefix: string, bind: () => T, blanks: readonly Blank[] = []): StoredValue<T> | undefined {
    const questions = this.#questions;
    questions.take();
    questions.source.below(canonicalPath(prefix));
    try {
      const value = bind();
      const isRepeatable = !questions.unrecordable && this.#context.environment.tier("json").length === 0;
      const { keys } = questions.take();
      const fillsBlank = ({ kind, name }: Given): boolean =>
        kind === "variable" && blanks.some(({ variables }) => variables.includes(name));
      const isOverridden = this.#givens.some((given) => mayAnswer(given, keys) && !fillsBlank(given));
      return isRepeatable && !isOverridden ? { keys, value } : undefined;
    } catch (error) {
      // Most often a value is missing that only the deployment has.
      if (error instanceof BootError) return undefined;
      throw error;
    }
  }
}

function survivesJson({ setting }: BoundSetting, value: unknown): boolean {
  try {
    return isDeepStrictEqual(reviveValue(setting, JSON.parse(JSON.stringify({ value })).value), value);
  } catch {
    return false;
  }
}
