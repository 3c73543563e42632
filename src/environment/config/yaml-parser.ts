import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseAllDocuments,
  visit,
  type YAMLMap,
} from "yaml";
import { limitExceeded, MAX_ALIASED_VALUES, MAX_NESTING } from "../limits.ts";
import { childKey } from "../property-source.ts";
import type { ConfigDocument, ConfigEntry } from "./file-source.ts";
import { beginsWithMavenToken, MAVEN_ACTION, MAVEN_PROBLEM } from "./maven-tokens.ts";
import { linesOf, syntaxError } from "./syntax.ts";

/** The library's own messages may quote the text, so each fault that people make has words of ours. */
const FAULTS: Readonly<Record<string, readonly [problem: string, action: string]>> = {
  TAB_AS_INDENT: ["a tab is used to indent", "Indent YAML with spaces."],
  BAD_INDENT: ["the indent is wrong, or a bracket is not closed", "Start all keys of one map in the same column."],
  BLOCK_AS_IMPLICIT_KEY: ["a value holds ': ', or the next line is indented too far", "Quote the value, or unindent."],
  MULTILINE_IMPLICIT_KEY: ["a key has no ': ' after it", "Write key: value, with a space after the colon."],
  MISSING_CHAR: ["a colon, comma, space or closing quote is missing", "Write key: value, and close what is open."],
  BAD_DQ_ESCAPE: ["a backslash begins an unknown escape", "Use single quotes, or double the backslash."],
  BAD_ALIAS: ["a value begins with * or &, which YAML reads as an alias", 'Put the value in quotes, as in "*".'],
  BAD_SCALAR_START: ["a value begins with a reserved character", "Put the value in quotes."],
  TAG_RESOLVE_FAILED: ["a value begins with !, which YAML reads as a tag", "Put the value in quotes."],
};

/** One that YAML takes for a letter, where a line's indent, dash or colon needs a real one. */
const ODD_SPACE = /^[ -]*(?:[\w.[\]][\w.[\]-]*:)?[\xa0\u1680\u2000-\u200b\u202f\u205f\u3000]/gm;

/** Parses YAML 1.2 with merge keys. A scalar keeps the text that was typed, until a setting converts it. */
export function parseYaml(text: string, file: string): ConfigDocument[] {
  const lineCounter = new LineCounter();
  const fault = (offset: number, problem: string, action: string): Error => {
    const { line, col } = lineCounter.linePos(offset);
    return syntaxError(file, line, col, problem, action);
  };
  const clean = linesOf(text, file).map(trimTrailingSpace).join("\n");
  refuseDeepNesting(clean, file);
  // The library finds duplicate keys in quadratic time, so the flattener looks for them instead.
  const documents = parseAllDocuments(clean, { lineCounter, uniqueKeys: false, prettyErrors: false, version: "1.2" });
  const oddSpace = findOddSpace(clean, documents);
  if (oddSpace !== undefined) {
    const problem = "a no-break or wide space is used to indent or to separate, as in text pasted from a web page";
    throw fault(oddSpace, problem, "Replace each with a plain space.");
  }
  const flattener = new Flattener(file, lineCounter, fault);

  return documents.flatMap(({ contents, errors, warnings }) => {
    const error = errors[0] ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
    if (error?.code === "RESOURCE_EXHAUSTION") throw limitExceeded(file, MAX_NESTING, "levels");
    if (error?.code === "BAD_SCALAR_START" && beginsWithMavenToken(clean.slice(error.pos[0]))) {
      throw fault(error.pos[0], MAVEN_PROBLEM, MAVEN_ACTION);
    }
    if (error) {
      const reason = `this is not valid YAML (${error.code.toLowerCase().replaceAll("_", " ")})`;
      throw fault(error.pos[0], ...(FAULTS[error.code] ?? [reason, "Check its indent, quotes and brackets."]));
    }
    if (isMap(contents)) return [flattener.flatten(contents)];
    if (!contents || (isScalar(contents) && contents.value === null)) return [];
    throw fault(
      contents.range[0],
      "the document is not a map of keys",
      "Write key: value, with a space after the colon.",
    );
  });
}

class Flattener {
  readonly #file: string;
  readonly #lines: LineCounter;
  readonly #fault: (offset: number, problem: string, action: string) => Error;
  readonly #targets = new Map<Node, Node | undefined>();
  #aliasedValues = 0;

  constructor(file: string, lines: LineCounter, fault: (offset: number, problem: string, action: string) => Error) {
    this.#file = file;
    this.#lines = lines;
    this.#fault = fault;
  }

  flatten(root: YAMLMap): ConfigEntry[] {
    this.#linkAliases(root);
    const entries: ConfigEntry[] = [];
    const add = (key: string, written: Node, depth: number, viaAlias: boolean): void => {
      const node = this.#follow(written);
      const aliased = viaAlias || node !== written;
      this.#count(node, depth, aliased);
      if (isSeq(node) && node.items.length > 0) {
        for (const [index, item] of node.items.entries()) add(`${key}[${index}]`, item as Node, depth + 1, aliased);
      } else if (isMap(node) && node.items.length > 0) {
        for (const [name, { value, merged }] of this.#fields(node, depth)) {
          add(childKey(key, name), value, depth + 1, aliased || merged);
        }
      } else if (key) {
        const { line, col } = this.#lines.linePos(offsetOf(node));
        entries.push([key, isScalar(node) && node.value !== null ? (node.source ?? "") : "", line, col]);
      }
    };
    add("", root, 0, false);
    return entries;
  }

  /** A map's own fields, over those that `<<` merges in. */
  #fields(map: YAMLMap, depth: number): Map<string, { value: Node; merged: boolean }> {
    const fields = new Map<string, { value: Node; merged: boolean }>();
    for (const pair of map.items) {
      const key = this.#follow((pair.key ?? map) as Node);
      if (!isScalar(key))
        throw this.#fault(offsetOf(key), "a key is a list or a map", 'Quote it, as in "[a.b]": value.');
      // `{a}` and `? a` have no value node, and read as empty text at the key.
      const value = (pair.value ?? Object.assign(key.clone(), { value: null })) as Node;
      if (key.source === "<<" && key.type === "PLAIN") {
        for (const [name, field] of this.#merged(value, depth)) if (!fields.has(name)) fields.set(name, field);
        continue;
      }
      const name = typeof key.value === "number" ? `[${key.source}]` : (key.source ?? "");
      if (fields.get(name)?.merged === false) {
        throw this.#fault(
          offsetOf(key),
          `duplicate key "${key.source}"`,
          "Remove one of the two, or join their values.",
        );
      }
      fields.set(name, { value, merged: false });
    }
    return fields;
  }

  #merged(written: Node, depth: number): [string, { value: Node; merged: boolean }][] {
    const node = this.#follow(written);
    this.#count(node, depth, true);
    if (isSeq(node)) return node.items.flatMap((item) => this.#merged(item as Node, depth + 1));
    if (!isMap(node)) throw this.#fault(offsetOf(written), "<< is given something else than a map", "Write <<: *name.");
    return [...this.#fields(node, depth + 1)].map(([name, { value }]) => {
      this.#count(value, depth, true);
      return [name, { value, merged: true }];
    });
  }

  #follow(node: Node): Node {
    const target = isAlias(node) ? this.#targets.get(node) : node;
    if (target) return target;
    throw this.#fault(offsetOf(node), "a value begins with * but names no anchor", "Put the value in quotes.");
  }

  #count(node: Node, depth: number, aliased: boolean): void {
    const where = (): string => `${this.#file}:${this.#lines.linePos(offsetOf(node)).line}`;
    if (depth > MAX_NESTING) throw limitExceeded(where(), MAX_NESTING, "levels");
    if (aliased && ++this.#aliasedValues > MAX_ALIASED_VALUES) {
      throw limitExceeded(where(), MAX_ALIASED_VALUES, "values from aliases");
    }
  }

  /** In one pass: the library searches the whole document for each alias. */
  #linkAliases(root: YAMLMap): void {
    const anchors = new Map<string, Node>();
    visit(root, {
      Node: (_, node, ancestors) => {
        // Each level of maps is a map and a pair.
        this.#count(node, ancestors.length / 2, false);
        if (isAlias(node)) this.#targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }
}

/** Inside quotes or a block of text, such a space is meant. */
function findOddSpace(text: string, documents: readonly Document[]): number | undefined {
  const offsets = Array.from(text.matchAll(ODD_SPACE), (match) => match.index + match[0].length - 1);
  if (offsets.length === 0) return undefined;
  const isMeant = new Uint8Array(text.length);
  for (const document of documents.filter(({ errors }) => errors[0]?.code !== "RESOURCE_EXHAUSTION")) {
    visit(document, {
      Scalar: (_, { type, range }) => void (type !== "PLAIN" && isMeant.fill(1, range?.[0], range?.[1])),
    });
  }
  return offsets.find((offset) => !isMeant[offset]);
}

function offsetOf(node: Node): number {
  return node.range?.[0] ?? 0;
}

function trimTrailingSpace(line: string): string {
  let end = line.length;
  while (line[end - 1] === " " || line[end - 1] === "\t") end--;
  return line.slice(0, end);
}

/** The library takes seconds over megabytes of open brackets or dashes before it gives up. */
function refuseDeepNesting(text: string, file: string): void {
  // Those in strings and comments are counted too, hence the wide margin.
  const limit = MAX_NESTING * 100;
  let open = 0;
  for (const [mark] of text.matchAll(/[[\]{}]|(?:[-?:][ \t]+){2,20000}/g)) {
    if (mark.length === 1) open = "[{".includes(mark) ? open + 1 : Math.max(0, open - 1);
    if (Math.max(open, mark.length / 2) > limit) throw limitExceeded(file, MAX_NESTING, "levels");
  }
}
