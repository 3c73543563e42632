import { BootError } from "../../index.ts";

/** The caller's mistake, found before the store is asked. */
export function invalid(description: string, action: string): BootError {
  return new BootError({ code: "EB_OBJECT_INVALID", description, action });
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
