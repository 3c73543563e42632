import { isPlainObject } from "../support/plain-object.ts";

/** A process's environment variables, or a Worker's variables, secrets and bindings. */
export type Variables = Readonly<Record<string, unknown>>;

/** Whether a value is configuration. Anything else is a binding. */
export function isData(value: unknown): boolean {
  if (isPlainObject(value)) return !Object.values(value).some((member) => typeof member === "function");
  return Array.isArray(value) || Object(value) !== value;
}
