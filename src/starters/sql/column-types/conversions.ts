/** How a column's values are written and read, whatever the engine keeps them as. */
export type ColumnKind = "boolean" | "date" | "timestamp" | "json" | "number";

/** ISO 8601, or SQLite's own form with a space. Without a zone it is UTC. */
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[-+]\d\d:\d\d)?)?$/;

export function toStored(kind: ColumnKind, value: unknown): unknown {
  if (value === null || value === undefined) return value;
  if (kind === "json") return JSON.stringify(value);
  return kind === "date" && value instanceof Date ? value.toISOString().slice(0, 10) : value;
}

/** The value for the application, or `undefined` if what is stored is not of that kind. */
export function fromStored(kind: ColumnKind, value: unknown): unknown {
  if (value === null) return null;
  if (kind === "json") return typeof value === "string" ? parseJson(value) : value;
  if (kind === "date" || kind === "timestamp") return toDate(value);
  // MySQL gives a `bit` as one byte.
  const number = value instanceof Uint8Array && value.length === 1 ? Number(value[0]) : Number(value);
  if (Number.isNaN(number)) return undefined;
  return kind === "boolean" ? number !== 0 : number;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function toDate(value: unknown): Date | undefined {
  if (value instanceof Date) return value;
  const [, day, time = "00:00", zone = "Z"] = (typeof value === "string" && TIME.exec(value)) || [];
  const date = new Date(`${day}T${time}${zone}`);
  return day && !Number.isNaN(date.getTime()) ? date : undefined;
}
