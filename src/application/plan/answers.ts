import { relaxKey } from "../../environment/relaxed-names.ts";
import { isData, type Variables } from "../../environment/variables.ts";
import { digest } from "../../support/digest.ts";
import type { Questions } from "./stored-plan.ts";

/** A variable, a binding or a default property: something that a start is given, and that a build may not have seen. */
export interface Given {
  readonly kind: "variable" | "binding" | "default property";
  readonly name: string;
  readonly value: unknown;
  /** The relaxed name. */
  readonly key: string;
}

export function givensOf(variables: Variables, defaults: Variables = {}): Given[] {
  const givens: Given[] = [];
  for (const [name, value] of Object.entries(variables)) {
    givens.push({ kind: isData(value) ? "variable" : "binding", name, value, key: relaxKey(name) });
  }
  for (const [name, value] of Object.entries(defaults)) {
    givens.push({ kind: "default property", name, value, key: relaxKey(name) });
  }
  return givens;
}

/** Whether it might answer to any of the keys. It may say yes in vain, which costs time, but never no. */
export function mayAnswer(
  { kind, key, value }: Pick<Given, "kind" | "key" | "value">,
  keys: Questions["keys"],
): boolean {
  if (kind === "binding") return false;
  const ended = `${key};`;
  const hasKeysInside = typeof value === "object";
  for (const asked of keys) {
    if (ended.startsWith(asked) || (hasKeysInside && asked.startsWith(key))) return true;
  }
  return false;
}

/** What a deployment says to the questions, in a form that can be compared and that shows no value. */
export function answersTo({ keys, names, members }: Questions, givens: readonly Given[]): string[] {
  const answers: string[] = [];
  for (const given of givens) {
    const { kind, name, value } = given;
    if (!names.includes(name) && !mayAnswer(given, keys)) continue;
    const answer = kind === "binding" ? [typeof value, members.filter((member) => member in (value as object))] : value;
    answers.push(`${kind} ${name}=${digest(JSON.stringify([answer]))}`);
  }
  return answers.sort();
}
