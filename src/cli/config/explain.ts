import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import { MASK, printable } from "../../diagnostics/text.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import { type Path, relaxPart, splitName } from "../../environment/names.ts";
import type { Property } from "../../environment/property-source.ts";
import { mayNamePlaceholder } from "../../environment/secret-placeholders.ts";
import type { Secrets } from "../../environment/secrets.ts";

export interface ShownValue {
  readonly value: string;
  readonly origin: string;
}

export interface Explanation extends ShownValue {
  /** The values of lower sources, highest first and as they were written. */
  readonly overrides: readonly ShownValue[];
  /** Why `value` still has its placeholders. */
  readonly unresolved?: string;
}

export interface ExplainOptions {
  /** Absent when secrets are to be shown. */
  readonly secrets?: Secrets;
  /** Shows a value whose placeholders cannot be resolved as it was written, instead of throwing. */
  readonly lenient?: boolean;
}

/** The keys that files, arguments and application JSON set, each in one spelling, sorted. */
export function configuredKeys(environment: StandardEnvironment): string[] {
  const sources = (["arguments", "json", "files", "declared"] as const).flatMap((tier) => environment.tier(tier));
  const keys = new Map<string, string>();
  for (const { key } of sources.flatMap((source) => source.properties).reverse())
    keys.set(splitName(key).map(relaxPart).join("."), key);
  return [...keys.values()].sort(new Intl.Collator("en", { numeric: true }).compare);
}

/** `anySpelling` finds what overrides a key that a file wrote as `cartLimit`, as binding would. */
export function explain(
  environment: StandardEnvironment,
  key: string,
  anySpelling: Path | undefined,
  options: ExplainOptions,
): Explanation | undefined {
  const { secrets, lenient } = options;
  const path = splitName(key);
  const [winner = environment.lookUp(key), ...losers] = environment.searched.flatMap(
    (source) => (anySpelling ? source.find(anySpelling) : source.get(key, path)) ?? [],
  );
  if (!winner) return undefined;

  const isHidden = !!secrets && [winner, ...losers].some(secrets.hides);
  const show = ({ value, origin }: Property): ShownValue => ({
    value: isHidden ? MASK : (secrets?.mask(value) ?? value),
    origin,
  });
  const overrides = losers.map(show);
  try {
    return { ...show(environment.expand(winner)), overrides };
  } catch (error) {
    if (!(error instanceof BootError) || error.code !== "EB_PLACEHOLDER_UNRESOLVED") throw error;
    if (!lenient)
      throw isHidden && !mayNamePlaceholder(winner, error.facts.placeholder) ? unresolvedSecret(winner) : error;
    return { ...show(winner), overrides, unresolved: isHidden ? "a placeholder" : String(error.facts.placeholder) };
  }
}

function unresolvedSecret({ key, origin }: Property): BootError {
  return bootError(
    "EB_PLACEHOLDER_UNRESOLVED",
    printable(`${key} (${origin}) is a secret, and has a placeholder that is not set.`),
    "See which with --show-secrets, or write \\${ for the plain text.",
  );
}
