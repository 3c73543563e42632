import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import { CompiledQuery, type DatabaseConnection, type QueryResult, type SqliteDatabase, SqliteDriver } from "kysely";
import { BootError } from "../../../../index.ts";
import { narrowInteger } from "../../data-source.ts";
import { Slots } from "../slots.ts";
import { mayWrite, toSqliteValue } from "./language.ts";

/** Kysely's SQLite driver on `node:sqlite`. It has one connection, for which queries wait up to `timeout`. */
export class NodeSqliteDriver extends SqliteDriver {
  readonly #database: DatabaseSync;
  readonly #timeout: number;
  readonly #slots = new Slots(1);
  #connection: DatabaseConnection | undefined;

  constructor(database: DatabaseSync, timeout: number) {
    super({ database: adapt(database) });
    this.#database = database;
    this.#timeout = timeout;
  }

  /** Without a limit, a query on the database inside its own transaction would stop every other for good. */
  override async acquireConnection(): Promise<DatabaseConnection> {
    if (!(await this.#slots.take(this.#timeout))) throw stillBusy(this.#timeout);
    // Asked for once and kept, since Kysely 0.28 has a lock of its own there.
    this.#connection ??= counting(await super.acquireConnection(), this.#database);
    return this.#connection;
  }

  override async releaseConnection(): Promise<void> {
    this.#slots.giveBack();
  }

  /** A transaction that takes the write lock only later fails at once if another process has written meanwhile. */
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw("begin immediate"));
  }
}

function stillBusy(timeout: number): BootError {
  return new BootError({
    code: "EB_DATABASE_BUSY",
    description: `A transaction held SQLite's one connection for over ${timeout} ms while a query waited for it.`,
    action: "Inside a transaction, query through the object that its callback is given, not through the database.",
  });
}

/** Kysely gives no count for a query that returns rows, and an earlier query's for one that changes none. */
function counting(connection: DatabaseConnection, database: DatabaseSync): DatabaseConnection {
  const total = database.prepare("select total_changes() as total");
  return {
    streamQuery: (query, chunkSize) => connection.streamQuery(query, chunkSize),
    async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
      if (!mayWrite(query.sql)) return { rows: (await connection.executeQuery<Row>(query)).rows };
      const before = total.get()?.total;
      const result = await connection.executeQuery<Row>(query);
      if (total.get()?.total === before) return { rows: result.rows, numAffectedRows: 0n };
      return { ...result, numAffectedRows: result.numAffectedRows ?? BigInt(result.rows.length) };
    },
  };
}

function adapt(database: DatabaseSync): SqliteDatabase {
  return {
    // The data source closes it.
    close() {},
    get inTransaction() {
      return database.isTransaction;
    },
    prepare(sql) {
      const statement = database.prepare(sql);
      statement.setReadBigInts(true);
      return {
        reader: statement.columns().length > 0,
        all: (parameters) => statement.all(...parameters.map(toParameter)).map(toRow),
        run: (parameters) => statement.run(...parameters.map(toParameter)),
        *iterate(parameters) {
          for (const row of statement.iterate(...parameters.map(toParameter))) yield toRow(row);
        },
      };
    },
  };
}

function toParameter(given: unknown): SQLInputValue {
  const value = toSqliteValue(given);
  // `node:sqlite` would take an object for named parameters, and shift the others into its place.
  if (value && typeof value === "object" && !ArrayBuffer.isView(value)) {
    throw new TypeError("SQLite cannot store an object or an array. Pass JSON.stringify(value).");
  }
  // A number is bound as a real, which a text column would store as "5.0".
  return Number.isSafeInteger(value) ? BigInt(value as number) : (value as SQLInputValue);
}

function toRow(stored: Record<string, unknown>): Record<string, unknown> {
  const row = { ...stored };
  for (const name in row) if (typeof row[name] === "bigint") row[name] = narrowInteger(row[name]);
  return row;
}
