import { CompiledQuery, MysqlAdapter, PostgresAdapter } from "kysely";
import { type DataSource, selectUncached } from "../data-source.ts";
import { createDatabase, type Database } from "../database.ts";
import type { Flavor } from "./tokens.ts";

/** The database that is being migrated. */
export interface Target {
  readonly source: DataSource;
  readonly db: Database<unknown>;
  readonly flavor: Flavor;
}

export function targetOf(source: DataSource): Target {
  return { source, db: createDatabase(source, []), flavor: flavorOf(source) };
}

/** A data source of the user's may call its engine anything, but its dialect tells. */
function flavorOf({ engine, dialect }: DataSource): Flavor {
  if (engine === "d1" || engine === "sqlite") return "sqlite";
  if (engine === "postgres" || engine === "mysql") return engine;
  const adapter = dialect.createAdapter();
  return adapter instanceof MysqlAdapter ? "mysql" : adapter instanceof PostgresAdapter ? "postgres" : "sqlite";
}

export async function select<Row>({ db, flavor }: Target, columns: string, from: string): Promise<Row[]> {
  return (await db.executeQuery<Row>(CompiledQuery.raw(`${selectUncached(flavor, columns)} from ${from}`))).rows;
}

export function messageOf(error: unknown): string {
  return (error as Error | undefined)?.message || String(error);
}
