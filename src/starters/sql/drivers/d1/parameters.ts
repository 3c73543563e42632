import { toSqliteValue } from "../sqlite/language.ts";

export const MAX_PARAMETERS = 100;

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

/** A quotation, a comment, or in the first group a placeholder. */
const PLACEHOLDERS = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?\*\/|(\?\d*|(?<![\w$])[:@$]\w+)/g;

/** Replaces each placeholder. `index` is that of its value, as SQLite counts. */
export function replacePlaceholders(sql: string, replace: (placeholder: string, index: number) => string): string {
  const named: Record<string, number> = {};
  let highest = 0;
  return sql.replace(PLACEHOLDERS, (text, placeholder?: string) => {
    if (!placeholder) return text;
    if (placeholder === "?") return replace(placeholder, highest++);
    named[placeholder] ??= placeholder[0] === "?" ? Number(placeholder.slice(1)) : highest + 1;
    highest = Math.max(highest, named[placeholder]);
    return replace(placeholder, named[placeholder] - 1);
  });
}

export function isInteger(value: unknown): boolean {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value;
  return Number.isSafeInteger(value) || typeof value === "boolean";
}

/** D1 binds every number as a real, which a text column stores as "5.0", and it takes no bigint. */
export function withExactIntegers({ sql, parameters }: Statement): Statement {
  // The plus sign takes away the affinity that a cast has and a bound value has not.
  const cast = (placeholder: string, index: number): string =>
    isInteger(parameters[index]) ? `+cast(${placeholder} as integer)` : placeholder;
  return {
    sql: parameters.some(isInteger) ? replacePlaceholders(sql, cast) : sql,
    parameters: parameters.map((value) => (typeof value === "bigint" ? String(value) : toSqliteValue(value))),
  };
}
