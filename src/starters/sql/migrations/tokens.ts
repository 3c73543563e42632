/** The three ways in which SQL is written. D1's is SQLite's. */
export type Flavor = "sqlite" | "postgres" | "mysql";

const WORD = String.raw`[\w\x80-\uffff][\w$\x80-\uffff]*`;
const PLACEHOLDER = String.raw`\$\{[^}\s]*\}`;

/** A placeholder, what opens a comment or a quotation, then words, then any other character. */
export const TOKENS: Readonly<Record<Flavor, string>> = {
  sqlite: String.raw`${PLACEHOLDER}|--|/\*|${WORD}|\S`,
  postgres: String.raw`${PLACEHOLDER}|--|/\*|[eE]'|\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$|${WORD}|\S`,
  // `/*!` holds code, and a word may end in a delimiter such as `$$`.
  mysql: String.raw`${PLACEHOLDER}|--(?=\s|$)|/\*M?!\d*|/\*|[\w\x80-\uffff]+|\S`,
};

export function isComment(token: string, flavor: Flavor): boolean {
  return token === "--" || token === "/*" || (token === "#" && flavor === "mysql");
}

export function endOfLine(script: string, from: number): number {
  const at = script.indexOf("\n", from);
  return at < 0 ? script.length : at;
}

/** Where the comment or quotation that `token` opens has ended: `from` if it opens none, and -1 if it never ends. */
export function skipQuoted(script: string, token: string, from: number, flavor: Flavor): number {
  const past = (closer: string): number => {
    const at = script.indexOf(closer, from);
    return at < 0 ? -1 : at + closer.length;
  };
  const pastEscapes = (quote: string): number => {
    for (let at = from; at < script.length; at++) {
      if (script[at] === "\\" || script.startsWith(quote + quote, at)) at++;
      else if (script[at] === quote) return at + 1;
    }
    return -1;
  };

  if (token === "/*") return flavor === "postgres" ? pastNestedComment(script, from) : past("*/");
  if (isComment(token, flavor)) return endOfLine(script, from);
  // A doubled quote reads as one quotation after another, which comes to the same.
  if (token === "'" || token === '"') return flavor === "mysql" ? pastEscapes(token) : past(token);
  if (flavor === "postgres")
    return /^e'$/i.test(token) ? pastEscapes("'") : /^\$.*\$$/.test(token) ? past(token) : from;
  if (token === "`") return past("`");
  return token === "[" && flavor === "sqlite" ? past("]") : from;
}

function pastNestedComment(script: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1, mark = marks.exec(script); mark; mark = marks.exec(script)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return -1;
}
