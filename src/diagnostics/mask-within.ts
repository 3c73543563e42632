import type { Masker } from "./masker.ts";

/** Masks the texts in errors, arrays and plain objects. What holds no secret is given back as it is, and the rest copied. */
export function maskWithin<T>(masker: Masker, value: T, ancestors: readonly unknown[] = []): T {
  if (typeof value === "string") return masker.mask(value) as T;
  if (typeof value !== "object" || value === null || ancestors.includes(value)) return value;
  const prototype = Object.getPrototypeOf(value);
  const isError = value instanceof Error;
  if (!isError && prototype !== null && prototype !== Object.prototype && !Array.isArray(value)) return value;

  const members = value as Record<string, unknown>;
  const masked: Record<string, unknown> = {};
  for (const key of [...Object.keys(value), ...(isError ? ["message", "stack", "cause", "errors"] : [])]) {
    const member = members[key];
    const safe = maskWithin(masker, member, [...ancestors, value]);
    if (!Object.is(safe, member)) masked[key] = safe;
  }
  if (Object.keys(masked).length === 0) return value;
  // Not of the error's own class, whose getters may need its private fields.
  const copy = isError ? new Error() : Array.isArray(value) ? [] : {};
  const hidden = isError && { name: value.name, message: value.message, stack: value.stack, cause: value.cause };
  return Object.assign(copy, value, hidden, masked);
}
