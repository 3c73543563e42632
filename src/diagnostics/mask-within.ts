import type { Masker } from "./masker.ts";

/** Masks the texts in errors, arrays and plain objects. What holds no secret is given back as it is, and the rest copied. */
export function maskWithin<T>(masker: Masker, value: T, copies = new Map<unknown, object>()): T {
  if (typeof value === "string") return masker.mask(value) as T;
  if (copies.has(value)) return copies.get(value) as T;
  if (!holdsSecret(masker, value)) return value;
  // Not of the error's own class, whose getters may need its private fields.
  const copy = value instanceof Error ? new Error() : Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  const members = membersOf(value).map(([key, member]) => [key, maskWithin(masker, member, copies)]);
  return Object.assign(copy, Object.fromEntries(members));
}

function holdsSecret(masker: Masker, value: unknown): boolean {
  const reached = new Set([value]);
  for (const each of reached) {
    if (typeof each === "string" && masker.mask(each) !== each) return true;
    for (const [, member] of membersOf(each)) reached.add(member);
  }
  return false;
}

/** An instance of any other class is not looked into. */
function membersOf(value: unknown): [string, unknown][] {
  if (typeof value !== "object" || value === null) return [];
  if (value instanceof Error) {
    const hidden = ["name", "message", "stack", "cause", "errors"].filter((key) => key in value);
    return [...hidden.map((key): [string, unknown] => [key, Reflect.get(value, key)]), ...Object.entries(value)];
  }
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype || Array.isArray(value) ? Object.entries(value) : [];
}
