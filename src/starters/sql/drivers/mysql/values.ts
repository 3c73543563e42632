import type { FieldPacket } from "mysql2";
import { narrowInteger } from "../../data-source.ts";
import { parsedJsonColumns } from "../../parsed-json.ts";
import type { Clock } from "./clock.ts";

const TYPES = { timestamp: 7, bigint: 8, date: 10, datetime: 12, json: 245, decimal: 246 };

/** A quotation, a comment, or a placeholder. */
const PLACEHOLDERS = /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|(?:#|--\s).*|\/\*(?!!)[\s\S]*?\*\/|\?/g;

/**
 * Puts the values into the text, since Hyperdrive takes no prepared statement. `mysql2` would do that too, but it
 * turns an object into SQL, so that a request's JSON could change what a query means.
 */
export function withValues(sql: string, parameters: readonly unknown[], clock: Clock): string {
  if (parameters.length === 0) return sql;
  let used = 0;
  const text = sql.replace(PLACEHOLDERS, (token) => (token === "?" ? literal(parameters[used++], clock) : token));
  if (used !== parameters.length)
    throw new TypeError(`The query has ${used} placeholders and ${parameters.length} values.`);
  return text;
}

function literal(value: unknown, clock: Clock): string {
  if (value === null || value === undefined) return "null";
  // A doubled quote ends no string in any `sql_mode`.
  if (typeof value === "string") return `'${value.replace(/['\\]/g, "$&$&")}'`;
  if (typeof value === "boolean" || typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
  // With an exponent it is a double, as on the other engines, and not a decimal.
  if (Number.isFinite(value)) return (value as number).toExponential();
  if (value instanceof Date) return `'${clock.write(value)}'`;
  if (ArrayBuffer.isView(value))
    return `x'${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("hex")}'`;
  throw new TypeError("MySQL cannot store an object, an array, NaN or Infinity. Pass JSON.stringify(value).");
}

/** Gives integers and dates the types that they have from PostgreSQL. `mysql2` has left them as text. */
export function finishRows(rows: Record<string, unknown>[], fields: readonly FieldPacket[], clock: Clock): void {
  // Of two columns with one name, a row has the later.
  for (const [name, field] of new Map(fields.map((field) => [field.name, field]))) {
    if (field.columnType === TYPES.json || field.extendedFormat === "json") {
      parsedJsonColumns.set(rows, [...(parsedJsonColumns.get(rows) ?? []), name]);
    }
    const read = readerOf(field, clock);
    if (read) for (const row of rows) if (typeof row[name] === "string") row[name] = read(row[name]);
  }
}

function readerOf({ columnType, decimals }: FieldPacket, clock: Clock): ((text: string) => unknown) | undefined {
  if (columnType === TYPES.bigint || (columnType === TYPES.decimal && decimals === 0)) {
    return (text) => narrowInteger(BigInt(text));
  }
  if (columnType === TYPES.date) return (text) => new Date(text);
  return columnType === TYPES.datetime || columnType === TYPES.timestamp ? clock.read : undefined;
}
