import { type BootError, bootError } from "../diagnostics/boot-error.ts";

/** `place` names a list entry that holds `value` where a key or a definition belongs. */
export function invalidEntry(place: string, value: unknown): BootError {
  if (value === undefined) {
    return bootError(
      "EB_KEY_UNDEFINED",
      `${place} is undefined. Most likely two modules import each other, and one had not finished loading.`,
      "Move the key into a module of its own, or declare a token there and let the bean provide it.",
    );
  }
  return bootError(
    "EB_DEFINITION_INVALID",
    `${place} is ${typeof value === "function" ? "a function or an undecorated class" : "not usable there"}.`,
    "List what bean(), configuration() or their kin return, or a decorated class. inject also takes tokens.",
  );
}
