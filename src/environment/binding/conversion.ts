import type { Property } from "../property-source.ts";
import { relax } from "../relaxed-names.ts";
import type { Binding } from "./binding.ts";
import type { Setting } from "./setting.ts";
import { parseBoolean, parseDuration, parseNumber, parseSize, parseUrl } from "./units.ts";

/** How to read one kind of single value, and what to say if a text is not one. */
interface Conversion {
  parse(text: string): unknown;
  readonly expected: string;
  readonly example: string;
}

const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  boolean: { parse: parseBoolean, expected: "a boolean", example: "true or false" },
  duration: {
    parse: parseDuration,
    expected: "a duration",
    example: "a number and a unit, such as 30d, 12h or 500ms",
  },
  size: { parse: parseSize, expected: "a size", example: "a number and a unit, such as 512B, 8KB or 10MB" },
  url: { parse: parseUrl, expected: "a URL", example: "a URL with its scheme, such as https://example.com/path" },
};

/** Whether the setting is made from one text, as opposed to several keys. */
export function isSingleValue({ kind, item, shape }: Setting): boolean {
  if (item) return kind === "optional" && isSingleValue(item);
  return !shape && kind !== "unknown";
}

/** Converts the text of a single value. If it is not one, this notes the fault and gives `undefined`. */
export function convert(setting: Setting, property: Property, binding: Binding): unknown {
  const { kind, item, form } = setting;
  if (item) return convert(item, property, binding);
  if (form) return form.parse(property.value) ?? binding.refuse(property, form.problem, form.action);
  if (kind === "string" || kind === "secret") return property.value;
  const { parse, expected, example } =
    CONVERSIONS[kind] ?? (kind === "enum" ? choiceOf(setting) : numberOf(setting, property));
  const value = parse(property.value.trim());
  const longest = kind === "duration" ? setting.bounds?.max : undefined;
  if (longest !== undefined && (value as number) > longest) {
    const days = longest / 86_400_000;
    return binding.refuse(property, `is longer than ${days} days`, `Write at most ${days}d.`);
  }
  return value ?? binding.refuse(property, `is not ${expected}`, `Write ${example}.`);
}

function choiceOf({ values = [] }: Setting): Conversion {
  const choices = `one of ${values.join(", ")}`;
  const parse = (text: string): string | undefined =>
    values.find((value) => value === text) ?? values.find((value) => relax(value) === (relax(text) || text));
  return { parse, expected: choices, example: choices };
}

function numberOf({ bounds: { min, max, integer } = {} }: Setting, { value: given }: Property): Conversion {
  const limits = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`].filter(Boolean);
  const expected = `a ${integer ? "whole " : ""}number${limits.length > 0 ? ` of ${limits.join(" and ")}` : ""}`;
  const parse = (text: string): number | undefined => {
    const value = parseNumber(text);
    if (value === undefined || value < (min ?? value) || value > (max ?? value)) return undefined;
    return integer && !Number.isInteger(value) ? undefined : value;
  };
  const onCommas = given.includes(",") ? " and without commas: a comma can mean thousands or decimals" : "";
  return { parse, expected, example: `${expected}, in digits${onCommas}` };
}
