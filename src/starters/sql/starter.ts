import { CompiledQuery } from "kysely";
import { drivers } from "#drivers/sql";
import {
  all,
  autoConfiguration,
  bean,
  configuration,
  logger,
  onMissingBean,
  optional,
  Resources,
} from "../../index.ts";
import { healthIndicator } from "../actuator/index.ts";
import { DataSource, selectUncached } from "./data-source.ts";
import { createDatabase, DatabasePlugin, database } from "./database.ts";
import { isUpToDate } from "./migrations/current.ts";
import { findFiles } from "./migrations/files.ts";
import { flywaySettings, migrationSettings } from "./settings.ts";

const sqlDatabase = bean("sqlDatabase", {
  provides: [database()],
  inject: [DataSource, all(DatabasePlugin), Resources, migrationSettings, flywaySettings, logger("edgeboot.sql")],
  // The data source closes its own connections. With nothing to close, Workers need not track requests.
  destroy: false,
  async create(source, plugins, resources, settings, flyway, log) {
    const db = createDatabase(source, plugins);
    const files = settings.enabled ? findFiles(resources, flyway, source.engine) : [];
    if (files.length > 0 && !(await isUpToDate(db, files))) {
      const { migrate } = await import("./migrations/migrate.ts");
      await migrate(source, files, { settings, flyway, log });
    }
    return db;
  },
});

const databaseHealth = healthIndicator("db", {
  conditions: [onMissingBean("dbHealthIndicator")],
  inject: [database(), optional(DataSource)],
  async check(db, source) {
    await db.executeQuery(CompiledQuery.raw(selectUncached(db.engine, "1")));
    return { status: "UP", details: { engine: db.engine, location: source?.location } };
  },
});

/**
 * Provides `database()` on D1, PostgreSQL, MySQL or SQLite, with the migrations in `db/migrations` applied.
 *
 * @example
 * application({ name: "shop", starters: [sql] });
 */
export const sql = autoConfiguration("sql", {
  resources: ["db/migrations/*.[sS][qQ][lL]", "db/{migrations,migration}/**/[VR]*.[sS][qQ][lL]"],
  beans: [
    configuration("defaultDatabase", { conditions: [onMissingBean(database())], beans: [...drivers, sqlDatabase] }),
    databaseHealth,
  ],
});
