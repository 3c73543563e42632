import { MASK, maskUrlPassword } from "./text.ts";

/** Masks the secrets that it has been told of, and passwords in URLs. All that edgeboot writes goes through one. */
export class Masker {
  #secrets: string[] = [];

  learn(secrets: readonly string[]): void {
    if (secrets.length === 0) return;
    // Longest first, so that no secret is left half masked by another that it contains.
    this.#secrets = [...new Set([...this.#secrets, ...secrets])].sort((a, b) => b.length - a.length);
  }

  mask(text: string): string {
    return maskUrlPassword(this.#secrets.reduce((masked, secret) => masked.replaceAll(secret, MASK), text));
  }

  /** Masks the texts in errors, arrays and plain objects. What holds no secret is given back as it is, and the rest copied. */
  maskWithin<T>(value: T, ancestors: readonly unknown[] = []): T {
    if (typeof value === "string") return this.mask(value) as T;
    if (typeof value !== "object" || value === null || ancestors.includes(value)) return value;
    const prototype = Object.getPrototypeOf(value);
    const isError = value instanceof Error;
    if (!isError && prototype !== null && prototype !== Object.prototype && !Array.isArray(value)) return value;

    const members = value as Record<string, unknown>;
    const masked: Record<string, unknown> = {};
    for (const key of [...Object.keys(value), ...(isError ? ["message", "stack", "cause", "errors"] : [])]) {
      const member = members[key];
      const safe = this.maskWithin(member, [...ancestors, value]);
      if (!Object.is(safe, member)) masked[key] = safe;
    }
    if (Object.keys(masked).length === 0) return value;
    // Not of the error's own class, whose getters may need its private fields.
    const copy = isError ? new Error() : Array.isArray(value) ? [] : {};
    const hidden = isError && { name: value.name, message: value.message, stack: value.stack, cause: value.cause };
    return Object.assign(copy, value, hidden, masked);
  }
}
