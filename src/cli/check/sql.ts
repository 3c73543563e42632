import { d1 } from "../../../adapters/workers/bindings.ts";
import type { BeanDefinition } from "../../beans/definition.ts";
import type { Context } from "../../context/context.ts";
import { Resources } from "../../context/resources.ts";
import { BootError, type Failure } from "../../diagnostics/boot-error.ts";
import { setting } from "../../environment/binding/settings.ts";
import { findFiles, flywayFiles, MIGRATIONS_FOLDER, type MigrationFile } from "../../starters/sql/migrations/files.ts";
import { chooseMigrations } from "../../starters/sql/migrations/names.ts";
import { readScript } from "../../starters/sql/migrations/script.ts";
import { flywayFolderShape, migrationSettings } from "../../starters/sql/settings.ts";
import type { Inspection } from "../build/inspect.ts";
import type { Findings } from "./findings.ts";
import type { GraphFault } from "./rehearsal.ts";

const FLAVORS = { d1: "sqlite", mysql: "mysql", postgres: "postgres", sqlite: "sqlite" } as const;

type Engine = keyof typeof FLAVORS;

/** Unless D1 is bound, the engine that a start will find is not known, so the files are wrong only if they suit none. */
export function checkMigrations(context: Context, findings: Findings): void {
  if (context.definitions(migrationSettings).length === 0) return;
  const resources = (Resources.create as (context: Context) => Resources)(context);
  const flyway = attempt(() => context.environment.bind("boot.flyway", setting.object(flywayFolderShape)));
  // The check of the settings reports that.
  if (flyway instanceof BootError) return;
  const filesFor = (engine: Engine): MigrationFile[] => findFiles(resources, flyway, engine);
  const names = context.definitions().map(({ name }) => name);
  const all = Object.keys(FLAVORS) as Engine[];

  const misnamed = faultOnAll(all, (engine) => chooseMigrations(filesFor(engine), engine));
  // A data source of the user's own may have variants of its own.
  const hasOwnEngine = !names.some((name) => /^(d1|sqlite|mysql|\w*[pP]ostgres)DataSource$/.test(name));
  const isInOwnFolder = filesFor("sqlite").every(
    ({ folder, file }) => folder === MIGRATIONS_FOLDER && !file.includes("/"),
  );
  if (misnamed && isInOwnFolder && !hasOwnEngine) {
    findings.error(misnamed);
    return;
  }

  // Only a warning, since a database that has had the file never reads it again.
  const unfit = faultOnAll(names.includes("d1DataSource") ? ["d1"] : all, (engine) => {
    for (const migration of chooseMigrations(filesFor(engine), engine)) readScript(migration, FLAVORS[engine]);
  });
  if (unfit) findings.warn(`${unfit.description} ${unfit.action}`);
  if (
    !flyway.enabled &&
    filesFor("sqlite").length > 0 &&
    !context.environment.mentions("boot.sql.migrations.enabled")
  ) {
    findings.warn(`spring.flyway.enabled does not turn off ${MIGRATIONS_FOLDER}. Set boot.sql.migrations.enabled.`);
  }
  const [unused] = flyway.enabled ? flywayFiles(resources, flyway, "postgres") : [];
  if (unused && unused.folder !== MIGRATIONS_FOLDER && filesFor("postgres")[0]?.folder === MIGRATIONS_FOLDER) {
    findings.warn(
      `The migrations in ${unused.folder} are not applied, since ${MIGRATIONS_FOLDER} has files. Keep them all in one of the two.`,
    );
  }
  if (flyway.enabled && flyway.locations && all.every((engine) => filesFor(engine).length === 0)) {
    findings.warn("spring.flyway.locations names no folder with migrations, from the project's root.");
  }
}

function faultOnAll(engines: readonly Engine[], check: (engine: Engine) => unknown): BootError | undefined {
  const outcomes = engines.map((engine) => attempt(() => check(engine)));
  return outcomes.every((outcome) => outcome instanceof BootError) ? outcomes.at(-1) : undefined;
}

function attempt<T>(work: () => T): T | BootError {
  try {
    return work();
  } catch (error) {
    if (error instanceof BootError) return error;
    throw error;
  }
}

/** Without a server's driver a Worker's database can only be D1, so a missing one is a missing binding. */
export function asMissingD1(fault: GraphFault, { environment }: Context, { packages }: Inspection): GraphFault {
  if (fault.error.code !== "EB_DATASOURCE_MISSING" || packages.pg || packages.mysql2) return fault;
  const missing = (d1(environment.get("boot.datasource.binding") || "DB") as BeanDefinition).missing as Failure;
  return {
    ...fault,
    error: new BootError({ ...missing, description: `The sql starter needs ${missing.description}` }),
  };
}
