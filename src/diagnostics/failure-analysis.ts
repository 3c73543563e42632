import { BootError, bootError, causeChain, type Failure, messageOf } from "./boot-error.ts";
import { printable } from "./text.ts";

export interface FailureAnalyzer {
  readonly name: string;
  /** Is called with the error and with each of its causes. Returns nothing for one that it does not know. */
  analyze(error: unknown): Failure | undefined;
}

/**
 * Explains an error that a library throws.
 *
 * @example
 * const refused = failureAnalyzer("refused", {
 *   analyze: (error) =>
 *     error instanceof AuthError ? { code: "AUTH", description: error.message, action: "Renew the key." } : undefined,
 * });
 */
export function failureAnalyzer(name: string, options: Omit<FailureAnalyzer, "name">): FailureAnalyzer {
  return { ...options, name };
}

/** The first analyzer's explanation of `error`, or none. */
export function explain(error: unknown, analyzers: readonly FailureAnalyzer[]): Failure | undefined {
  for (const analyzer of analyzers) {
    for (const link of causeChain(error)) {
      try {
        const failure = analyzer.analyze(link);
        if (failure) return failure;
      } catch {
        // A broken analyzer must not hide the failure that it was asked about.
      }
    }
  }
  return undefined;
}

/** Turns whatever ended a start into the error that is reported and thrown. `activity` is what was running. */
export function analyzeFailure(error: unknown, analyzers: readonly FailureAnalyzer[], activity: string): BootError {
  const known =
    error instanceof BootError
      ? error
      : bootError(
          "EB_START_FAILED",
          `The start failed in ${activity}: ${printable(messageOf(error))}`,
          "Fix the cause below.",
          { activity },
          error,
        );
  const failure = explain(error, analyzers);
  if (!failure) return known;
  return new BootError(
    {
      ...failure,
      description: `${failure.description}\n${known.description}`,
      facts: { ...known.facts, ...failure.facts },
    },
    { cause: known.cause ?? known },
  );
}
