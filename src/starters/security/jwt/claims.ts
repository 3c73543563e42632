import { invalidSetting } from "../faults.ts";
import type { Claims } from "../principal.ts";
import type { JwtSettings } from "../settings.ts";

type AuthoritySettings = Pick<JwtSettings, `authorit${string}` & keyof JwtSettings>;

/** One step of the Spring expressions that lead to a claim: `[roles]`, `['my-app']` or `.roles`. */
const STEP = /\[(['"]?)(.+?)\1\]|\.?([\w-]+)/gy;

/** The claim's text, if it can be a caller's name. Some providers number their users. */
export function nameIn(claims: Claims, claim: string): string | undefined {
  const name = claims[claim];
  return (typeof name === "string" && name !== "") || typeof name === "number" ? String(name) : undefined;
}

/** Reads authorities from the configured claims, or else from the first of `usual` that is there. */
export function authoritiesReader(
  prefix: string,
  settings: AuthoritySettings,
  usual: readonly string[],
): (claims: Claims) => string[] {
  const { authoritiesClaimName: name, authoritiesClaimDelimiter: delimiter, authorityPrefix } = settings;
  const paths = settings.authoritiesClaimExpressions.map((expression) => pathOf(prefix, expression));
  const separator = separatorOf(prefix, delimiter);
  const valuesIn = (claims: Claims): unknown[] => {
    if (paths.length > 0) return paths.map((path) => valueAt(claims, path));
    // A claim's own name may have dots, as those that are URLs do.
    if (name) return [claims[name] ?? valueAt(claims, name.split("."))];
    return [usual.map((claim) => claims[claim]).find((value) => value !== undefined)];
  };
  return (claims) => {
    const authorities: string[] = [];
    for (const value of valuesIn(claims)) {
      const items = typeof value === "string" ? value.split(separator) : Array.isArray(value) ? value : [];
      for (const item of items) if (typeof item === "string" && item !== "") authorities.push(authorityPrefix + item);
    }
    return authorities;
  };
}

function valueAt(claims: Claims, path: readonly string[]): unknown {
  return path.reduce<unknown>((value, member) => (value as Claims | null | undefined)?.[member], claims);
}

function pathOf(prefix: string, expression: string): string[] {
  const steps = [...expression.matchAll(STEP)];
  if (steps.length > 0 && steps.map(([step]) => step).join("") === expression) {
    return steps.map(([, , inBrackets, bare]) => (inBrackets ?? bare) as string);
  }
  throw invalidSetting(
    `${prefix}.authorities-claim-expressions has ${JSON.stringify(expression)}, which is more than the way to a claim.`,
    "Write only members, as in [realm_access][roles].",
  );
}

/** Spring takes the delimiter for a regular expression. */
function separatorOf(prefix: string, delimiter: string): RegExp | string {
  if (delimiter.length <= 1) return delimiter || " ";
  try {
    return new RegExp(delimiter);
  } catch {
    throw invalidSetting(`${prefix}.authorities-claim-delimiter is no regular expression.`, 'Write one such as ",".');
  }
}
