import type { D1Database, D1PreparedStatement, D1Result } from "@cloudflare/workers-types";
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from "kysely";
import type { DataSource } from "../../data-source.ts";
import { mayWrite, sqliteDialect } from "../sqlite/language.ts";
import { MAX_PARAMETERS, type Statement, withExactIntegers } from "./parameters.ts";

type Binding = Pick<D1Database, "prepare" | "batch">;

/** It holds no state, so requests can share it. */
export function onD1(d1: Binding, location: string): DataSource {
  const prepare = ({ sql, parameters }: Statement): D1PreparedStatement => d1.prepare(sql).bind(...parameters);

  async function batch(queries: readonly CompiledQuery[]): Promise<QueryResult<unknown>[]> {
    const statements: D1PreparedStatement[] = [];
    for (const query of queries) {
      const isLarge = query.parameters.length > MAX_PARAMETERS;
      statements.push(prepare(isLarge ? (await import("./pack.ts")).pack(query) : withExactIntegers(query)));
      // D1's own count includes the rows that triggers and cascades change.
      if (mayWrite(query.sql)) statements.push(d1.prepare("select changes() as count"));
    }
    const answers = await d1.batch(statements).catch(explain);
    let index = 0;
    const next = (): D1Result => answers[index++] as D1Result;
    return queries.map(({ sql }) => (mayWrite(sql) ? written(next(), next()) : read(next())));
  }

  const connection: DatabaseConnection = {
    executeQuery<Row>(query: CompiledQuery) {
      const result =
        query.parameters.length > MAX_PARAMETERS || mayWrite(query.sql)
          ? batch([query]).then(([first]) => first)
          : prepare(withExactIntegers(query)).all().then(read, explain);
      return result as Promise<QueryResult<Row>>;
    },
    async *streamQuery<Row>(query: CompiledQuery) {
      yield await connection.executeQuery<Row>(query);
    },
  };
  const nothing = async (): Promise<void> => {};
  const driver: Driver = {
    init: nothing,
    acquireConnection: async () => connection,
    beginTransaction: refuseTransaction,
    commitTransaction: refuseTransaction,
    rollbackTransaction: refuseTransaction,
    releaseConnection: nothing,
    destroy: nothing,
  };
  return { engine: "d1", location, dialect: sqliteDialect(driver), batch };
}

async function refuseTransaction(): Promise<never> {
  throw (await import("./errors.ts")).noTransactions();
}

async function explain(error: unknown): Promise<never> {
  throw (await import("./errors.ts")).explained(error);
}

function read({ results }: D1Result): QueryResult<unknown> {
  const rows = (results ?? []) as Record<string, unknown>[];
  // A blob arrives as an array of numbers.
  for (const row of rows) for (const name in row) if (Array.isArray(row[name])) row[name] = Uint8Array.from(row[name]);
  return { rows, numAffectedRows: 0n };
}

function written(answer: D1Result, counted: D1Result): QueryResult<unknown> {
  const { changes, last_row_id } = answer.meta;
  // After a query that changed nothing, `changes()` may still tell of an earlier one.
  if (!changes) return read(answer);
  const [{ count }] = counted.results as [{ count: number }];
  return { ...read(answer), numAffectedRows: BigInt(count), insertId: last_row_id ? BigInt(last_row_id) : undefined };
}
