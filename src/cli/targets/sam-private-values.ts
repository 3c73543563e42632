import process from "node:process";
import { isPlainObject } from "../../support/plain-object.ts";
import { literally } from "../build/bundler.ts";
import { localVariables } from "../build/loading/local-variables.ts";
import { inPascalCase, isIntrinsic, joined, ref } from "./sam-values.ts";
import type { Built } from "./target.ts";

/** Shorter values turn up in a template by chance. */
const SHORTEST = 6;

/** What stands for one of the build's variables. */
export interface PrivateValue {
  readonly parameter: string;
  /** Unknown if the application's own code set it, as a loader of `.env` files does. */
  readonly variable: string | undefined;
}

/** The values that modules read from the build's environment as they loaded. A template has parameters in their place. */
export class PrivateValues {
  /** Those that `hide` has met. */
  readonly used = new Set<PrivateValue>();
  readonly #values = new Map<string, PrivateValue>();
  readonly #pattern: RegExp | undefined;

  constructor({ inspection, bundle, context }: Built) {
    // A list of brokers is taken apart before it gets here.
    const withItems = [...inspection.valuesRead].flatMap((value) => [
      value,
      ...value.split(",").map((item) => item.trim()),
    ]);
    const read = [...new Set(withItems)].filter(({ length }) => length >= SHORTEST);
    if (read.length === 0) return;
    const variables = Object.entries({ ...localVariables(inspection.project), ...process.env });
    const code = bundle.outputs.filter(({ path }) => path.endsWith(".mjs"));
    // A queue that the code names stays as it is, even if a variable happens to have the same value.
    const written = [...code.map(({ contents }) => Buffer.from(contents).toString()), ...context.options.args.raw];
    for (const value of read) {
      const names = variables.flatMap(([name, text]) => (text === value ? name : [])).sort();
      if (names.some((name) => /^AWS_(DEFAULT_)?REGION$/.test(name))) continue;
      if (written.some((text) => text.includes(value))) continue;
      this.#add(value, names);
    }
    const longestFirst = [...this.#values.keys()].sort((a, b) => b.length - a.length);
    if (longestFirst.length > 0) this.#pattern = new RegExp(`(${longestFirst.map(literally).join("|")})`);
  }

  areIn(text: string): boolean {
    return this.#pattern?.test(text) ?? false;
  }

  /** For where no function may stand. */
  mask(text: string): string {
    return this.#partsOf(text)
      .map((part) => (typeof part === "string" ? part : `\${${part.parameter}}`))
      .join("");
  }

  hide(node: unknown): unknown {
    if (Array.isArray(node)) return node.map((item) => this.hide(item));
    if (isPlainObject(node)) {
      if (isIntrinsic(node) && ("Ref" in node || "Fn::GetAtt" in node)) return node;
      const { "Fn::Sub": text } = node;
      if (typeof text === "string") return { "Fn::Sub": this.mask(this.#use(text)) };
      return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, this.hide(value)]));
    }
    if (typeof node !== "string") return node;
    return joined(
      ...this.#partsOf(this.#use(node)).map((part) => (typeof part === "string" ? part : ref(part.parameter))),
    );
  }

  /** Several variables may have the value, and then there is no telling which one was read. */
  #add(value: string, names: readonly string[]): void {
    const [first = "value"] = names;
    const taken = [...this.#values.values()].map(({ parameter }) => parameter);
    const stem = `Env${inPascalCase(first.toLowerCase())}`;
    const parameter = taken.includes(stem) ? stem + taken.length : stem;
    this.#values.set(value, { parameter, variable: names.length === 1 ? first : undefined });
  }

  #use(text: string): string {
    for (const part of this.#partsOf(text)) if (typeof part !== "string") this.used.add(part);
    return text;
  }

  #partsOf(text: string): (string | PrivateValue)[] {
    const parts = this.#pattern ? text.split(this.#pattern) : [text];
    return parts.map((part, index) => (index % 2 === 1 ? (this.#values.get(part) as PrivateValue) : part));
  }
}
