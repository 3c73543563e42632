import type { default as Pg, QueryResult } from "pg";
import { narrowInteger } from "../../data-source.ts";
import { parsedJsonColumns } from "../../parsed-json.ts";

const TYPES = { int8: 20, json: 114, date: 1082, timestamp: 1114, timestamptz: 1184, numeric: 1700, jsonb: 3802 };
const ARRAYS = { text: 1009, timestamp: 1115, date: 1182 };

/** `pg` reads a date or a time without a zone in the process's zone. Here it is UTC, wherever the process runs. */
export function typeParsers(pg: typeof Pg): InstanceType<typeof Pg.TypeOverrides> {
  const types = new pg.TypeOverrides();
  const parserOf = (oid: number): ((text: string) => unknown) => pg.types.getTypeParser(oid);
  const instant = parserOf(TYPES.timestamptz);
  const inUtc = (suffix: string) => (text: string) => instant(text.replace(/(?<=\d)( BC)?$/, `${suffix}$1`));
  const each = (parse: (text: string) => unknown) => {
    const visit = (item: unknown): unknown => (Array.isArray(item) ? item.map(visit) : item && parse(item as string));
    return (text: string) => visit(parserOf(ARRAYS.text)(text));
  };
  types.setTypeParser(TYPES.int8, (text) => narrowInteger(BigInt(text)));
  for (const [name, suffix] of [
    ["date", " 00:00:00+00"],
    ["timestamp", "+00"],
  ] as const) {
    // An application that has given `pg` a parser of its own, to keep the text, goes on getting that.
    if (!(parserOf(TYPES[name])("2000-01-01 00:00:00") instanceof Date)) continue;
    types.setTypeParser(TYPES[name], inUtc(suffix));
    types.setTypeParser(ARRAYS[name], each(inUtc(suffix)));
  }
  return types;
}

/** `pg` writes a date in the process's zone too, which a column without a zone would take at its word. */
export function toParameter(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toParameter);
  if (!(value instanceof Date)) return value;
  const year = value.getUTCFullYear();
  const digits = String(year > 0 ? year : 1 - year).padStart(4, "0");
  return `${digits}${value.toISOString().slice(-20, -1)}+00:00${year > 0 ? "" : " BC"}`;
}

/** A sum of bigints has the type `numeric`. It becomes an integer, and a column of that type stays exact text. */
export function finishRows({ rows, fields = [] }: QueryResult): void {
  for (const { name, dataTypeID, tableID, dataTypeModifier } of fields) {
    if (dataTypeID === TYPES.json || dataTypeID === TYPES.jsonb) {
      parsedJsonColumns.set(rows, [...(parsedJsonColumns.get(rows) ?? []), name]);
    } else if (dataTypeID === TYPES.numeric && tableID === 0 && dataTypeModifier === -1) {
      const isWhole = (row: Record<string, unknown>): boolean =>
        row[name] === null || (typeof row[name] === "string" && /^-?\d+$/.test(row[name]));
      if (rows.every(isWhole)) for (const row of rows) row[name] &&= narrowInteger(BigInt(row[name]));
    }
  }
}
