import { mayAnswer } from "../../../application/plan/answers.ts";
import type { Blank, Questions } from "../../../application/plan/stored-plan.ts";
import type { BoundAhead } from "../../../context/context-plan.ts";
import { bind } from "../../../environment/binding/binder.ts";
import { Binding } from "../../../environment/binding/binding.ts";
import type { BoundSetting, Setting } from "../../../environment/binding/setting.ts";
import type { StandardEnvironment } from "../../../environment/environment.ts";
import { canonicalPath, joinName, kebabCase, type Path, variableName } from "../../../environment/names.ts";
import { relaxKey } from "../../../environment/relaxed-names.ts";
import { isSecretName } from "../../../environment/secret-values.ts";
import { VariableSource } from "../../../environment/variable-source.ts";
import type { Variables } from "../../../environment/variables.ts";
import type { QuestionLog } from "./question-log.ts";

/** A part of a setting that the binder binds by itself: anything but an object, which only gathers its fields. */
interface Field {
  readonly path: readonly string[];
  readonly key: Path;
  readonly setting: Setting;
}

/** What the files alone make of a field. */
interface BoundField extends Field {
  readonly asked: Questions["keys"];
  readonly isMissing: boolean;
}

const TRIAL_TEXT = " A text, which no file holds ";
const WHOLE_PLACEHOLDER = /^\$\{([A-Z][A-Z\d_]*)(:.*)?\}$/s;

/**
 * The texts of a setting that a start can take from variables with no binder. Each blank adds to the plan, so there is
 * one only where a variable is to be expected. `foreseen` are the names of the deployment's own variables.
 */
export function findBlanks(
  { key, setting }: BoundSetting,
  environment: StandardEnvironment,
  questions: QuestionLog,
  foreseen: readonly string[],
): Blank[] {
  const fields = fieldsOf({ path: [], key: canonicalPath(key), setting }).map((field): BoundField => {
    questions.take();
    const isMissing = !bindField(field, environment, {});
    return { ...field, isMissing, asked: questions.take().keys };
  });

  return fields.filter(isTakenAsItIs).flatMap((field) => {
    const othersAsked = fields.flatMap((other) => (other === field ? [] : other.asked));
    const suppliesItAlone = (name: string): boolean =>
      !mayAnswer({ kind: "variable", key: relaxKey(name), value: TRIAL_TEXT }, othersAsked) &&
      bindField(field, environment, { [name]: TRIAL_TEXT })?.value === TRIAL_TEXT;
    const variables = expectedVariables(field, environment, foreseen).filter(suppliesItAlone);
    return variables.length > 0 ? { path: field.path, variables, isRequired: field.isMissing || undefined } : [];
  });
}

/** Runs `work` as if the deployment had these variables and no others. */
export function withVariables<T>(environment: StandardEnvironment, variables: Variables, work: () => T): T {
  const own = environment.tier("variables");
  environment.setTier("variables", [new VariableSource(variables)]);
  try {
    return work();
  } finally {
    environment.setTier("variables", own);
  }
}

/** It gives nothing where the binder finds a fault. */
function bindField(
  { key, setting }: Field,
  environment: StandardEnvironment,
  variables: Variables,
): BoundAhead | undefined {
  const binding = new Binding(environment);
  const value = withVariables(environment, variables, () => bind(setting, key, environment.searched, binding));
  return binding.faults.length === 0 ? { value } : undefined;
}

function fieldsOf(field: Field): Field[] {
  const { path, key, setting } = field;
  if (!setting.shape) return [field];
  return Object.entries(setting.shape).flatMap(([name, member]) =>
    fieldsOf({ path: [...path, name], key: [...key, kebabCase(name)], setting: member }),
  );
}

function isTakenAsItIs({ setting }: Field): boolean {
  const { kind, form } = required(setting);
  return (kind === "string" || kind === "secret") && !form;
}

function required(setting: Setting): Setting {
  return setting.kind === "optional" && setting.item ? required(setting.item) : setting;
}

function expectedVariables(field: BoundField, environment: StandardEnvironment, foreseen: readonly string[]): string[] {
  const key = joinName(field.key);
  // The files only, and the key's own name only: one of Spring's may be translated.
  const written = environment.tier("files").map((source) => source.find(field.key)?.value);
  const placeholder = WHOLE_PLACEHOLDER.exec(written.find((text) => text !== undefined) ?? "")?.[1];
  const isExpected = field.isMissing || required(field.setting).kind === "secret" || isSecretName(key);
  const names = [
    ...(placeholder ? [placeholder] : []),
    ...(isExpected ? [variableName(key), variableName(key.replaceAll("-", "_"))] : []),
    ...foreseen.filter((name) => relaxKey(name) === relaxKey(key) && /^[A-Z\d_]+$/.test(name)),
  ];
  return [...new Set(names)];
}
