import { printable } from "./text.ts";

/** What went wrong and what to do about it. */
export interface Failure {
  /** Stable and searchable. edgeboot's own codes begin with `EB_`. */
  readonly code: string;
  readonly description: string;
  readonly action: string;
  /** The same for programs: bean names, keys, origins. */
  readonly facts?: Readonly<Record<string, unknown>>;
}

/**
 * Every error that edgeboot raises. Throw one from a bean, and the failure report shows your words.
 *
 * @example
 * throw new BootError({ code: "MAIL_REFUSED", description: "The relay refused the login.", action: "Check mail.user." });
 */
export class BootError extends Error implements Failure {
  override readonly name = "BootError";
  readonly code: string;
  readonly description: string;
  readonly action: string;
  readonly facts: Readonly<Record<string, unknown>>;

  constructor({ code, description, action, facts = {} }: Failure, options?: { cause?: unknown }) {
    super(`${description}\n${action}`, options?.cause === undefined ? undefined : options);
    this.code = code;
    this.description = description;
    this.action = action;
    this.facts = facts;
  }
}

/** The short way to make one of edgeboot's own errors. */
export function bootError(
  code: `EB_${string}`,
  description: string,
  action: string,
  facts?: Failure["facts"],
  cause?: unknown,
): BootError {
  return new BootError({ code, description, action, facts }, { cause });
}

/** The error, then its cause, and so on. */
export function causeChain(error: unknown): unknown[] {
  const chain = new Set([error]);
  for (const link of chain) {
    const cause = (link as Error | undefined)?.cause;
    if (cause !== undefined) chain.add(cause);
  }
  return [...chain];
}

export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  if (typeof message === "string" && message) return message;
  // An object with no prototype cannot be turned into text.
  return (error as object | undefined)?.toString || !error ? String(error) : "[object]";
}

export function stackOf(error: unknown): string {
  return String((error as Error | undefined)?.stack ?? messageOf(error))
    .split("\n")
    .map(printable)
    .join("\n");
}
