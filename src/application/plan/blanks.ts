import type { BoundSetting } from "../../environment/binding/setting.ts";
import { reviveValue } from "../../environment/binding/stored-value.ts";
import { secretsIn } from "../../environment/secret-values.ts";
import { type Given, mayAnswer } from "./answers.ts";
import type { StoredValue } from "./stored-plan.ts";

export interface FilledValue {
  readonly value: unknown;
  /** The texts in it that logs have to mask. */
  readonly secrets: readonly string[];
}

/** A stored value with the variables' texts in its blanks. It gives nothing where only the binder knows the answer. */
export function fillBlanks(
  binds: BoundSetting,
  stored: StoredValue,
  givens: readonly Given[],
): FilledValue | undefined {
  const unused = new Set(givens.filter((given) => mayAnswer(given, stored.keys)));
  let { value } = stored;
  for (const { path, variables, isRequired } of stored.blanks ?? []) {
    const given = [...unused].find(({ name }) => variables.includes(name));
    if (!given && !isRequired) continue;
    if (!given || !isPlainText(given)) return undefined;
    unused.delete(given);
    value = replaced(value, path, given.value);
  }
  // What is left sets another key, or competes for a blank.
  if (unused.size > 0) return undefined;
  const revived = reviveValue(binds.setting, value);
  return { value: revived, secrets: secretsIn(binds, revived) };
}

/** An empty variable may leave its key unset, and a placeholder has to be resolved. */
function isPlainText({ kind, value }: Given): boolean {
  return kind === "variable" && typeof value === "string" && value.trim() !== "" && !value.includes("${");
}

/** A copy, since every start of the isolate reads the same plan. */
function replaced(holder: unknown, [name, ...rest]: readonly string[], text: unknown): unknown {
  if (name === undefined) return text;
  const members = holder as Readonly<Record<string, unknown>>;
  return { ...members, [name]: replaced(members[name], rest, text) };
}
