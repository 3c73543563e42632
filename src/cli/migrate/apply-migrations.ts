import { rmSync } from "node:fs";
import { sep } from "node:path";
import { type ApplicationContext, BootError, Resources } from "../../index.ts";
import { DataSource } from "../../starters/sql/data-source.ts";
import { findFiles } from "../../starters/sql/migrations/files.ts";
import { flywaySettings, migrationSettings } from "../../starters/sql/settings.ts";
import { UsageError } from "../command.ts";
import { paint } from "../terminal.ts";

export interface MigrateFlags {
  readonly dryRun?: boolean;
  readonly baseline?: string;
  readonly repair?: boolean;
  readonly reset?: boolean;
}

type Beans = Pick<ApplicationContext, "get" | "definitions">;

/** The work of `edgeboot migrate`, in a context whose definitions are loaded. */
export async function applyMigrations(context: Beans, root: string, flags: MigrateFlags): Promise<void> {
  if (context.definitions(migrationSettings).length === 0) {
    throw new BootError({
      code: "EB_STARTER_MISSING",
      description: "The application does not take its database from the sql starter, so it has no migrations.",
      action: 'Import { sql } from "edgeboot/sql", and add it to the application\'s starters.',
    });
  }
  const source = await context.get(DataSource);
  const settings = await context.get(migrationSettings);
  const flyway = await context.get(flywaySettings);
  const files = findFiles(await context.get(Resources), flyway, source.engine);
  console.log(`Database: ${source.location ?? source.engine}`);
  if (flags.reset) await reset(source, root, context.definitions(DataSource)[0]?.name);

  // Only now, since it needs Kysely, and the overview of commands loads this module.
  const { migrate } = await import("../../starters/sql/migrations/migrate.ts");
  const log = {
    info: (line: string) => console.log(line.replace(/^Applied the migration/, paint("green", "Applied"))),
  };
  const pending = await migrate(source, files, { settings, flyway, log, command: flags });
  if (flags.dryRun) for (const file of pending) console.log(`${paint("yellow", "Pending")} ${file}`);
  if (pending.length === 0) console.log("No migration is pending.");
}

/** A port on this machine may be a tunnel to production, so no server counts as local. */
async function reset(source: DataSource, root: string, bean: string | undefined): Promise<void> {
  const { location = "the database" } = source;
  const isLocalFile = bean === "sqliteDataSource" && location.startsWith(root + sep);
  // For a reset, Wrangler was asked for its local bindings alone.
  if (!isLocalFile && bean !== "d1DataSource") {
    throw new UsageError(
      `--reset empties only Wrangler's local D1 or a SQLite file in the project. Drop ${location} with its own tools`,
    );
  }
  const copy = isLocalFile && source.engine === "sqlite" ? `${location}.before-reset` : undefined;
  if (copy) rmSync(copy, { force: true });
  const { emptyDatabase } = await import("../../starters/sql/migrations/reset.ts");
  await emptyDatabase(source, copy);
  console.log(`Emptied the local database.${copy ? ` What it held is in ${copy}.` : ""}`);
}
