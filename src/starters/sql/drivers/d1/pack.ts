// D1 takes 100 parameters. More travel as JSON, in one statement still, so the query stays atomic.

import { toSqliteValue } from "../sqlite/language.ts";
import { isInteger, replacePlaceholders, type Statement } from "./parameters.ts";

/** In characters, which take up to three bytes each. D1's limit for one value is 2 MB. */
const PACK_LENGTH = 600_000;
/** SQLite finds an element by walking its array, so values that are read one by one go into short ones. */
const LOOSE_VALUES_PER_PACK = 250;

/** While a statement is rewritten, a placeholder is its index between two of these. No statement can hold one. */
const MARK = "\0";
const CELL = String.raw`(?:\0\d+\0|null)`;
const QUOTED = String.raw`'[^']*'|"[^"]*"|\x60[^\x60]*\x60|\[[^\]]*\]|--.*|/\*[\s\S]*?\*/`;
const ROW = String.raw`\(\s*${CELL}(?:\s*,\s*${CELL})*\s*\)`;
const LISTS = String.raw`${QUOTED}|\bin\s*(${ROW})|\bvalues\s*(${ROW}(?:\s*,\s*${ROW})*)(?=\s*(?:[);]|$|on\b|returning\b))`;

export function pack({ sql, parameters }: Statement): Statement {
  const bound: unknown[] = [];
  const bind = (value: unknown): string => `?${bound.push(value)}`;
  const cellsOf = (row: string): unknown[] =>
    (row.match(/\d+|null/gi) ?? []).map((cell) => (/\d/.test(cell) ? toSqliteValue(parameters[Number(cell)]) : null));

  const marked = replacePlaceholders(sql, (_, index) => MARK + index + MARK);
  const withoutLists = marked.replace(new RegExp(LISTS, "gi"), (text, list?: string, values?: string) => {
    const rows = list ? cellsOf(list).map((cell) => [cell]) : values?.split(")").slice(0, -1).map(cellsOf);
    // A short list is not worth a parameter of its own.
    const select = rows && rows.length > 10 ? selectRows(rows, bind) : undefined;
    return select ? (list ? `in (${select})` : select) : text;
  });
  const loose = looseValues(bound, bind);
  const parts = withoutLists.split(MARK).map((part, at) => (at % 2 === 0 ? part : loose(parameters[Number(part)])));
  return { sql: parts.join(""), parameters: bound };
}

/** A select that gives these rows, however many they are. There is none if they do not fit into JSON. */
function selectRows(rows: readonly unknown[][], bind: (value: unknown) => string): string | undefined {
  const width = rows[0]?.length ?? 0;
  const columns: string[] = [];
  for (let index = 0; index < width; index++) {
    const cells = rows.map((row) => row[index]).filter((cell) => cell !== null);
    const blobs = cells.filter(isBlob).length;
    if (blobs > 0 && blobs < cells.length) return undefined;
    columns.push(`${element("cells.value", index, blobs > 0)} as column${index + 1}`);
  }

  const packs: string[][] = [];
  let length = PACK_LENGTH;
  for (const row of rows) {
    const text = `[${row.map(toJson).join()}]`;
    if (row.length !== width || text.length > PACK_LENGTH) return undefined;
    if (length + text.length > PACK_LENGTH) {
      packs.push([]);
      length = 0;
    }
    packs.at(-1)?.push(text);
    length += text.length + 1;
  }
  const placeholders = packs.map((texts) => `(${bind(`[${texts.join()}]`)})`);
  // Without a `where`, SQLite would take the `on` of an upsert for a join's.
  return `select ${columns.join(", ")} from (values ${placeholders.join()}) as packs cross join json_each(packs.column1) as cells where true`;
}

/** Gives an expression for each value that is in no list, and keeps the packs in `bound` up to date. */
function looseValues(bound: unknown[], bind: (value: unknown) => string): (value: unknown) => string {
  let open: { placeholder: string; at: number; cells: string; count: number } | undefined;
  return (given) => {
    const value = toSqliteValue(given);
    const text = toJson(value);
    if (text.length > PACK_LENGTH) return bind(value);
    if (!open || open.count === LOOSE_VALUES_PER_PACK || open.cells.length + text.length > PACK_LENGTH) {
      open = { at: bound.length, placeholder: bind(""), cells: "", count: 0 };
    }
    open.cells += open.count === 0 ? text : `,${text}`;
    bound[open.at] = `[${open.cells}]`;
    return element(open.placeholder, open.count++, isBlob(value));
  };
}

function element(array: string, index: number, isHex: boolean): string {
  return `${isHex ? "unhex" : ""}(${array}->>${index})`;
}

/** D1 takes an array of numbers for bytes too. */
function isBlob(value: unknown): value is ArrayBuffer | ArrayBufferView | number[] {
  const isBytes = Array.isArray(value) && value.every((byte) => Number.isInteger(byte) && byte >= 0 && byte < 256);
  return isBytes || value instanceof ArrayBuffer || ArrayBuffer.isView(value);
}

function toJson(value: unknown): string {
  if (isInteger(value)) return String(value);
  // With an exponent SQLite reads a real, as it would have been bound.
  if (typeof value === "number") return Number.isFinite(value) ? value.toExponential() : "null";
  if (typeof value === "string" || typeof value === "bigint") return JSON.stringify(String(value));
  if (value === null) return "null";
  if (!isBlob(value))
    throw new TypeError("D1 cannot store an object or undefined. Pass JSON.stringify(value) or null.");
  const bytes = ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
  return `"${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}"`;
}
