import type { CompiledQuery, Dialect, QueryResult } from "kysely";
import { token } from "../../index.ts";

/** The way to one database. Whoever opens its connections closes them. */
export interface DataSource {
  /** `d1`, `mysql`, `postgres`, `sqlite`, or a word of your own. It picks among the variants of a migration. */
  readonly engine: string;
  readonly dialect: Dialect;
  /** Where the database is, for logs and health. It holds no secret. */
  readonly location?: string;
  /** Runs the queries as one atomic step. Without this, a batch is a transaction. */
  batch?(queries: readonly CompiledQuery[]): Promise<QueryResult<unknown>[]>;
  /** @internal The same database on a connection of its own, so that what a migration sets there ends with it. */
  isolated?(): DataSource & { close(): Promise<void> };
  /** @internal The `currentSchema` of a JDBC URL. */
  readonly currentSchema?: string;
}

/**
 * Provide it to put the starter's database, migrations and health check on any Kysely dialect.
 *
 * @example
 * bean("turso", { provides: [DataSource], create: () => ({ engine: "sqlite", dialect: new LibsqlDialect({ url }) }) });
 */
export const DataSource = token<DataSource>("dataSource", {
  missing: {
    code: "EB_DATASOURCE_MISSING",
    description: "a database, and there is none that it can use.",
    action: [
      "Install pg or mysql2, and set boot.datasource.url (BOOT_DATASOURCE_URL) to a postgres:// or mysql:// URL.",
      "On Workers, bind a D1 database as DB or a Hyperdrive as HYPERDRIVE, or name yours in boot.datasource.binding.",
    ].join("\n"),
  },
});

/** Integers are numbers on every engine, as far as a number can hold them. */
export function narrowInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Selects `columns` as they are now. Hyperdrive answers from its cache unless a query calls `now()`. */
export function selectUncached(engine: string, columns: string): string {
  return `select ${columns}${engine === "postgres" || engine === "mysql" ? ", now() as read_at" : ""}`;
}
