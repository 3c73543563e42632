// For tests: the real D1 driver, on a SQLite database that refuses and answers as D1 does.

import { Buffer } from "node:buffer";
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import type { DataSource } from "../../data-source.ts";
import { onD1 } from "../d1/driver.ts";
import { MAX_PARAMETERS } from "../d1/parameters.ts";

const LIMITS = {
  length: 2_000_000,
  sqlLength: 100_000,
  column: 100,
  exprDepth: 100,
  compoundSelect: 5,
  functionArg: 127,
  likePatternLength: 50,
  variableNumber: MAX_PARAMETERS,
};

interface Bound {
  readonly sql: string;
  readonly values: readonly SQLInputValue[];
}

export function asD1(database: DatabaseSync, location: string): DataSource {
  // Where `node:sqlite` cannot set limits, those that `refusalOf` knows still hold.
  Object.assign((database as { limits?: object }).limits ?? {}, LIMITS);

  async function batch(statements: readonly Bound[]): Promise<unknown[]> {
    database.exec("begin immediate");
    try {
      const answers = statements.map((statement) => run(database, statement));
      database.exec("commit");
      return answers;
    } catch (cause) {
      if (database.isTransaction) database.exec("rollback");
      throw new Error(`D1_ERROR: ${(cause as Error).message}`, { cause });
    }
  }

  const statement = (sql: string, values: readonly SQLInputValue[]): object => ({
    sql,
    values,
    bind: (...given: unknown[]) => statement(sql, given.map(toValue)),
    all: async () => (await batch([{ sql, values }]))[0],
  });
  return onD1(
    { prepare: (sql: string) => statement(sql, []), batch } as unknown as Parameters<typeof onD1>[0],
    location,
  );
}

function run(database: DatabaseSync, bound: Bound): unknown {
  const refusal = refusalOf(bound);
  if (refusal) throw new Error(refusal);
  const counters = database.prepare("select total_changes() as total, last_insert_rowid() + 0.0 as id");
  const before = Number(counters.get()?.total);
  const statement = database.prepare(bound.sql);
  statement.setReadBigInts(true);
  // D1 rounds an integer that a number cannot hold.
  const results = statement
    .all(...bound.values)
    .map((row) => Object.entries(row).map(([name, value]) => [name, typeof value === "bigint" ? Number(value) : value]))
    .map((entries) => Object.fromEntries(entries));
  const after = counters.get();
  return { results, meta: { changes: Number(after?.total) - before, last_row_id: after?.id } };
}

/** In D1's words, which the driver knows. */
function refusalOf({ sql, values }: Bound): string | undefined {
  if (/^\s*(begin|commit|end|rollback|savepoint|release)\b/i.test(sql)) return "To execute a transaction, use a batch";
  if (/^\s*(create\s+temp(orary)?|attach)\b/i.test(sql)) return "not authorized";
  if (Buffer.byteLength(sql) > LIMITS.sqlLength) return "statement too long";
  if (values.length > LIMITS.variableNumber) return "too many SQL variables";
  const sizeOf = (value: SQLInputValue): number =>
    typeof value === "string" || ArrayBuffer.isView(value) ? Buffer.byteLength(value) : 0;
  return values.some((value) => sizeOf(value) > LIMITS.length) ? "string or blob too big" : undefined;
}

function toValue(value: unknown): SQLInputValue {
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (value === null || typeof value === "string" || ArrayBuffer.isView(value)) return value as SQLInputValue;
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  throw new TypeError("D1 cannot store an object, an array or undefined. Pass JSON.stringify(value) or null.");
}
