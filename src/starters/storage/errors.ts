import { BootError } from "../../index.ts";

/** The caller's mistake, found before the store is asked. */
export function invalid(description: string, action: string): BootError {
  return new BootError({ code: "EB_OBJECT_INVALID", description, action });
}

/** The same for a value that often comes from a request, which is then answered with 400. */
export function invalidInput(
  input: "key" | "content type" | "metadata" | "size" | "ETag",
  description: string,
  action: string,
): BootError {
  return new BootError({ code: "EB_OBJECT_INVALID", description, action, facts: { input } });
}

/** A refusal of the store's, with what to do about it. The bucket adds which call it was. */
export class StoreFault extends Error {
  readonly action: string;

  constructor(message: string, action: string, options?: ErrorOptions) {
    super(message, options);
    this.action = action;
  }
}

/** Users' text for a message: on one line, and not too long. */
export function shown(value: unknown): string {
  if (typeof value !== "string") return typeof value === "number" ? String(value) : `a value of type ${typeof value}`;
  return JSON.stringify(value.length > 100 ? `${value.slice(0, 100)}…` : value);
}
