/** A message's arguments: by position for `{0}`, or by name for `{count}`. */
export type MessageArguments = readonly unknown[] | Readonly<Record<string, unknown>>;

/** Text, or `{name, type, style}`. For `plural` and `select` the style is the cases. */
type Part = string | Argument;
export type Pattern = readonly Part[];

interface Argument {
  readonly name: string;
  readonly type?: string;
  readonly style?: string;
  readonly cases?: ReadonlyMap<string, Pattern>;
  /** One of Java's formats. A choice gives a pattern. */
  readonly format?: (value: unknown, locale: string) => string | Pattern;
}

export type Format = (value: unknown, locale: string) => string;

/** Makes the format of a type and a style that only Java has. `parse` is for the texts of a choice. */
export type JavaFormats = (type: string, style: string, parse: (text: string) => Pattern) => Argument["format"];

/** Plurals and plain numbers follow the language that a text is written in, and Java's formats the reader's locale. */
export interface Locales {
  readonly text: string;
  readonly reader: string;
}

const MAX_DEPTH = 20;
const DATE_STYLES = ["", "short", "medium", "long", "full"];
const STYLES = new Map([
  ["", [""]],
  ["number", ["", "integer", "percent"]],
  ["date", DATE_STYLES],
  ["time", DATE_STYLES],
]);

const JAVA_FORMAT = /,\s*(?:choice|(?:number|date|time)\s*,(?!\s*(?:integer|percent|short|medium|long|full)?\s*\}))/i;

/** Whether `parsePattern` has to be given Java's formats for this text. */
export function needsJavaFormats(text: string): boolean {
  return JAVA_FORMAT.test(text);
}

/** Parses Java's message format, and the part of ICU's that `Intl` can fill in. It throws the problem, in words. */
export function parsePattern(text: string, javaFormats?: JavaFormats, outerDepth = 0): Pattern {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const fail = (problem: string): never => {
    throw new SyntaxError(problem);
  };

  function parts(depth: number, inPlural: boolean): Pattern {
    if (outerDepth + depth > MAX_DEPTH) fail(`it nests over ${MAX_DEPTH} levels`);
    const found: Part[] = [];
    while (at < text.length && !(depth && text[at] === "}")) {
      // An apostrophe quotes only before a brace or #, so "it's" needs no doubling.
      const quoted = take(/''|'([{}#][^']*)'?/y);
      if (quoted) found.push(quoted[1] ?? "'");
      else if (take(/\{(?!\s*\})/y)) found.push(argument(depth, inPlural));
      else if (inPlural && take(/#/y)) found.push({ name: "#" });
      else found.push(take(/\{\s*\}|.[^'{}#]*/sy)?.[0] ?? "");
    }
    return found;
  }

  function argument(depth: number, inPlural: boolean): Argument {
    const [, name = "", written = ""] = take(/\s*(\w+)\s*(?:,\s*(\w+)\s*)?/y) ?? fail("a { is followed by no name");
    const type = written.toLowerCase();
    if (!["plural", "selectordinal", "select"].includes(type)) {
      const style = take(/,/y) ? styleUpToBrace() : "";
      if (!take(/\}/y)) fail(`{${name} is not closed`);
      const keyword = style.trim().toLowerCase();
      if (STYLES.get(type)?.includes(keyword)) return { name, type, style: keyword };
      const format =
        type && javaFormats?.(type, style, (inner) => parsePattern(inner, javaFormats, outerDepth + depth + 1));
      return format ? { name, format } : fail(`{${name}} has an unknown type or style`);
    }
    const cases = new Map<string, Pattern>();
    take(/,/y);
    for (let head = take(/\s*(=?[\w-]+)\s*\{/y); head; head = take(/\s*(=?[\w-]+)\s*\{/y)) {
      cases.set(head[1] as string, parts(depth + 1, inPlural || type !== "select"));
      if (!take(/\}/y)) fail(`a case of {${name}} is not closed`);
    }
    if (!take(/\s*\}/y)) fail(`{${name} is not closed`);
    return cases.has("other") ? { name, type, cases } : fail(`{${name}} has no "other" case`);
  }

  /** As Java finds its end: past quotes, and past pairs of braces. */
  function styleUpToBrace(): string {
    const start = at;
    for (let open = 0; at < text.length && (open > 0 || text[at] !== "}"); ) {
      const piece = take(/'[^']*'?|[{}]|[^'{}]+/y)?.[0];
      open += piece === "{" ? 1 : piece === "}" ? -1 : 0;
    }
    return text.slice(start, at);
  }

  return parts(0, false);
}

/** Arguments are never read as patterns. One that is missing stays as `{name}`. */
export function formatPattern(pattern: Pattern, args: MessageArguments, locales: Locales, count?: unknown): string {
  const locale = locales.text;
  const format = (part: Part): string => {
    if (typeof part === "string") return part;
    const { name, type, style, cases } = part;
    const value =
      name === "#" ? count : Object.hasOwn(args, name) ? (args as Record<string, unknown>)[name] : undefined;
    if (value === undefined) return `{${name}}`;
    const inJava = part.format?.(value, locales.reader);
    if (inJava !== undefined) return typeof inJava === "string" ? inJava : formatPattern(inJava, args, locales);
    if (!cases) return formatValue(value, type, style, locale);
    const rules =
      type === "select"
        ? undefined
        : new Intl.PluralRules(locale, { type: type === "plural" ? "cardinal" : "ordinal" });
    const chosen = rules
      ? (cases.get(`=${value}`) ?? cases.get(rules.select(Number(value))))
      : cases.get(String(value));
    return formatPattern(chosen ?? cases.get("other") ?? [], args, locales, rules ? Number(value) : count);
  };
  return pattern.map(format).join("");
}

function formatValue(value: unknown, type: string | undefined, style: string | undefined, locale: string): string {
  if (type === "date" || type === "time" || value instanceof Date) {
    const styles = type
      ? { [`${type}Style`]: style || "medium" }
      : ({ dateStyle: "short", timeStyle: "short" } as const);
    // In UTC, so that the text is the same on every runtime.
    return new Intl.DateTimeFormat(locale, { ...styles, timeZone: "UTC" }).format(new Date(value as Date));
  }
  if (type !== "number" && typeof value !== "number" && typeof value !== "bigint") return String(value);
  const options = style === "percent" ? ({ style } as const) : style ? { maximumFractionDigits: 0 } : {};
  return new Intl.NumberFormat(locale, options).format(value as number);
}
