// The format of `.env` and `.dev.vars`, as Wrangler reads it. Node's own parser loses the line after an empty value,
// and neither says that it has skipped one.

import { linesOf } from "../../../environment/config/syntax.ts";

export interface EnvFile {
  readonly variables: Readonly<Record<string, string>>;
  /** Of lines that do not set what they seem to. They quote nothing, since any line may hold a secret. */
  readonly warnings: readonly string[];
}

const ASSIGNMENT = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)(?:[^\S\n]*=|:(?=\s))[^\S\n]*/y;
/** It may span lines. */
const QUOTED = /(["'`])((?:\\\1|(?!\1)[\s\S])*)\1[^\S\n]*(?:#.*)?$/my;

export function parseEnvFile(content: string, file: string): EnvFile {
  const text = linesOf(content, file).join("\n");
  const variables = new Map<string, string>();
  const warnings: string[] = [];
  let at = 0;
  let line = 1;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const restOfLine = (): string => take(/[^\n]*/y)?.[0] ?? "";
  const warn = (problem: string): void => void warnings.push(`${file}:${line}: ${problem}`);

  function readValue(name: string): string {
    const [, quote, quoted] = take(QUOTED) ?? [];
    if (quoted !== undefined) return quote === '"' ? quoted.replaceAll("\\n", "\n").replaceAll("\\r", "\r") : quoted;
    const [value = "", comment] = restOfLine().split("#");
    if (comment !== undefined && /\S$/.test(value))
      warn(`${name} ends at its #. Put the value in quotes to keep it whole.`);
    if (/^["'“‘]/.test(value)) warn(`${name} keeps its quote as text. Enclose the whole value in plain quotes.`);
    return value.trim();
  }

  while (at < text.length) {
    const start = at;
    const name = take(ASSIGNMENT)?.[1];
    if (name) variables.set(name, readValue(name));
    else if (/^\s*[^\s#]/.test(restOfLine())) warn("the line sets no variable. Write NAME=value, or begin it with #.");
    line += text.slice(start, ++at).split("\n").length - 1;
  }
  return { variables: Object.fromEntries(variables), warnings };
}
