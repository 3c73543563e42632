import type { Format } from "../message-format.ts";
import { currencyOf } from "./currencies.ts";

/** One side of the `;` in a pattern: a prefix, digits with an exponent, and a suffix. */
const SIDE = /((?:'[^']*'|[^'#0,.;])*)([#0,.]*)(?:E(0+))?((?:'[^']*'|[^'#0,.;])*)/.source;
const PATTERN = new RegExp(`^${SIDE}(?:;${SIDE})?$`);
const DIGITS = /^(?=.*[#0])(?:([#,]*)([0,]*))(?<!,)(?:(\.)(0*)(#*))?$/;

/** Java's DecimalFormat, as in `#,##0.00;(#)`, `0.#%` and `0.00E0`. */
export function decimalFormat(style: string): Format {
  const [, prefix = "", digits = "", exponent, suffix = "", minusPrefix = "", minusDigits, , minusSuffix = ""] =
    PATTERN.exec(style) ?? [];
  const layout = layoutOf(digits);
  const unquoted = (prefix + suffix).replace(/'[^']*'/g, "");
  const factor = unquoted.includes("%") ? 100 : unquoted.includes("‰") ? 1000 : 1;
  const hasOwnMinus = !!(minusPrefix || minusDigits) && (minusPrefix !== prefix || minusSuffix !== suffix);
  const negative = hasOwnMinus ? [minusPrefix, minusSuffix] : [`-${prefix}`, suffix];

  return (value, locale) => {
    const number = typeof value === "bigint" ? value * BigInt(factor) : Number(value) * factor;
    if (Number.isNaN(number)) return "NaN";
    const symbols = symbolsOf(locale, unquoted.includes("¤"));
    const isNegative = number < 0 || Object.is(number, -0);
    const [before, after] = (isNegative ? negative : [prefix, suffix]).map((affix) => fillIn(affix, symbols, locale));
    const size = isNegative ? -number : number;
    if (size === Infinity) return `${before}∞${after}`;
    const text = exponent ? scientific(size, layout, exponent.length) : fixed(size, layout);
    return before + text.replace(/[\d.,-]/g, (character) => symbols[character] as string) + after;
  };
}

/** In the currency of the locale's country. */
export const currencyFormat: Format = (value, locale) => {
  const format = new Intl.NumberFormat(locale, { style: "currency", currency: currencyOf(locale), useGrouping: true });
  if (typeof value === "bigint" || !Number.isFinite(Number(value))) return format.format(value as number);
  const rounded = round(Math.abs(Number(value)), format.resolvedOptions().maximumFractionDigits ?? 2).join(".");
  return format.format(Math.sign(Number(value)) * Number(rounded));
};

type Layout = ReturnType<typeof layoutOf>;

function layoutOf(digits: string) {
  const match = DIGITS.exec(digits);
  if (!match) throw new SyntaxError("a number's style is not integer, percent, currency or a pattern like #,##0.00");
  const [, optional = "", required = "", point, zeros = "", hashes = ""] = match;
  const whole = optional + required;
  // In `#.##` and `.##` the digit beside the point counts as a 0.
  const hasNoZero = !!point && !digits.includes("0");
  return {
    minWhole: hasNoZero && whole ? 1 : required.replaceAll(",", "").length,
    maxWhole: whole.replaceAll(",", "").length,
    minFraction: hasNoZero && !whole ? 1 : zeros.length,
    maxFraction: zeros.length + hashes.length,
    groupSize: whole.includes(",") ? whole.length - 1 - whole.lastIndexOf(",") : 0,
    alwaysPoint: !!point && (!whole || !(zeros + hashes)),
  };
}

function fixed(size: number | bigint, layout: Layout): string {
  const [whole, fraction] = round(size, layout.maxFraction);
  const padded = whole.replace(/^0+/, "").padStart(layout.minWhole, "0");
  const grouped = layout.groupSize
    ? padded.replace(new RegExp(`\\B(?=(\\d{${layout.groupSize}})+$)`, "g"), ",")
    : padded;
  const decimals = fraction.replace(/0+$/, "").padEnd(layout.minFraction, "0");
  return (grouped || (decimals ? "" : "0")) + (decimals || layout.alwaysPoint ? `.${decimals}` : "");
}

function scientific(size: number | bigint, layout: Layout, exponentDigits: number): string {
  const { minWhole, maxWhole, minFraction, maxFraction } = layout;
  const rounded = round(size, maxWhole + maxFraction - digitsOf(size).point);
  const all = rounded.join("");
  const digits = all.replace(/^0+/, "");
  const point = rounded[0].length - (all.length - digits.length);
  // With `##0`, the exponent is a multiple of three.
  const repeats = maxWhole > 1 && maxWhole > minWhole;
  const power = !digits ? 0 : repeats ? Math.floor((point - 1) / maxWhole) * maxWhole : point - minWhole;
  const wholeDigits = digits ? point - power : repeats ? 1 : minWhole;
  const shown = digits.replace(/0+$/, "").padEnd(Math.max(wholeDigits, minWhole + minFraction), "0");
  const decimals = shown.slice(wholeDigits);
  const mantissa = shown.slice(0, wholeDigits) + (decimals || layout.alwaysPoint ? `.${decimals}` : "");
  return `${mantissa}E${power < 0 ? "-" : ""}${String(Math.abs(power)).padStart(exponentDigits, "0")}`;
}

/** The significant digits, and how many of them stand before the point. */
function digitsOf(size: number | bigint, precision?: number): { digits: string; point: number } {
  if (typeof size === "bigint") return { digits: String(size), point: String(size).length };
  const [mantissa = "", power] = size.toExponential(precision).split("e");
  return { digits: mantissa.replace(".", ""), point: Number(power) + 1 };
}

/** Half to even. As in Java, 0.15 is no tie, since the number that it stands for is a little less. */
function round(size: number | bigint, places: number): [whole: string, fraction: string] {
  const shortest = digitsOf(size);
  const { digits, point } = shortest.digits.length - shortest.point > places ? digitsOf(size, 100) : shortest;
  const shift = point - digits.length + places;
  let units = BigInt(digits) * 10n ** BigInt(Math.max(shift, 0));
  if (shift < 0) {
    const divisor = 10n ** BigInt(-shift);
    const twiceTheRest = (units % divisor) * 2n;
    units /= divisor;
    if (twiceTheRest > divisor || (twiceTheRest === divisor && units % 2n === 1n)) units++;
  }
  if (places <= 0) return [String(units) + "0".repeat(-places), ""];
  const text = String(units).padStart(places + 1, "0");
  return [text.slice(0, -places), text.slice(-places)];
}

/** By the character that stands for each in a pattern. */
type Symbols = Readonly<Record<string, string | undefined>>;

function symbolsOf(locale: string, isMoney: boolean): Symbols {
  const money = isMoney ? ({ style: "currency", currency: currencyOf(locale) } as const) : {};
  const parts = new Intl.NumberFormat(locale, { ...money, minimumFractionDigits: 1 }).formatToParts(-1234567.5);
  const part = (type: string): string | undefined => parts.find((each) => each.type === type)?.value;
  const { format } = new Intl.NumberFormat(locale);
  return {
    ...Object.fromEntries(Array.from({ length: 10 }, (_, digit) => [digit, format(digit)])),
    ".": part("decimal"),
    ",": part("group") ?? ",",
    "-": part("minusSign"),
    "¤": part("currency"),
  };
}

function fillIn(affix: string, symbols: Symbols, locale: string): string {
  return affix.replace(/''|'((?:[^']|'')*)'|¤¤|[¤-]/g, (mark, quoted?: string) => {
    if (mark.startsWith("'")) return quoted?.replaceAll("''", "'") ?? "'";
    return mark === "¤¤" ? currencyOf(locale) : (symbols[mark] ?? mark);
  });
}
