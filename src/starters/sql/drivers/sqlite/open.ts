import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { BootError } from "../../../../index.ts";
import type { DataSource } from "../../data-source.ts";
import type { DataSourceSettings } from "../settings.ts";
import { NodeSqliteDriver } from "./driver.ts";
import { sqliteDialect } from "./language.ts";

const IN_MEMORY = ":memory:";
const SQLITE_BUSY = 5;

export async function openSqlite(
  path: string,
  { connectionTimeout, rules }: DataSourceSettings,
): Promise<DataSource & { close(): void }> {
  const location = path === IN_MEMORY ? path : resolve(path);
  const database = await open(location, connectionTimeout);
  const source =
    rules === "d1"
      ? (await import("./as-d1.ts")).asD1(database, location)
      : { engine: "sqlite", location, dialect: sqliteDialect(new NodeSqliteDriver(database, connectionTimeout)) };
  return { ...source, close: () => database.close() };
}

async function open(location: string, timeout: number): Promise<DatabaseSync> {
  const sqlite = await import("node:sqlite").catch(() => undefined);
  if (!sqlite?.StatementSync?.prototype.columns) {
    throw new BootError({
      code: "EB_SQLITE_UNAVAILABLE",
      description: "The database is SQLite, and this runtime has no node:sqlite, or one that is too old.",
      action: "Use Node 22.16 or later, or install pg and set boot.datasource.url to a PostgreSQL server.",
    });
  }
  let database: DatabaseSync | undefined;
  try {
    if (location !== IN_MEMORY) mkdirSync(dirname(location), { recursive: true });
    database = new sqlite.DatabaseSync(location);
    database.exec(`pragma busy_timeout = ${Math.round(timeout)}; pragma foreign_keys = on`);
    await enableWriteAheadLog(database, Date.now() + timeout);
    return database;
  } catch (cause) {
    database?.close();
    const description = `The SQLite database ${location} cannot be opened: ${(cause as Error).message}`;
    const action = "Set boot.datasource.url to sqlite: and the path of a file that this process may write.";
    throw new BootError({ code: "EB_DATABASE_UNAVAILABLE", description, action }, { cause });
  }
}

/** When several processes make this change at once, SQLite refuses some of them without waiting. */
async function enableWriteAheadLog(database: DatabaseSync, deadline: number): Promise<void> {
  for (;;) {
    try {
      return database.exec("pragma journal_mode = wal");
    } catch (error) {
      if (((error as { errcode: number }).errcode & 0xff) !== SQLITE_BUSY || Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * 20));
    }
  }
}
