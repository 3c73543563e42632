// A database may have had migrations that its history does not show. Running those again would change its data.

import { BootError } from "../../../index.ts";
import { checksumOf } from "./current.ts";
import { needsBaseline, unreadable } from "./failures.ts";
import { compareVersions, type Migration } from "./names.ts";
import { type OtherHistory, readDrizzle, readFlyway, readWrangler } from "./other-tools.ts";
import { tableIn } from "./script.ts";
import { type Statement, splitStatements } from "./statements.ts";
import { messageOf, select, type Target } from "./target.ts";

const DRIZZLE = "__drizzle_migrations";

const TABLES = {
  sqlite: ["name", "sqlite_master where type = 'table' and name not like 'sqlite%' and substr(name, 1, 4) <> '_cf_'"],
  mysql: ["table_name as name", "information_schema.tables where table_schema = database()"],
  // Without those that an extension such as PostGIS has brought.
  postgres: [
    "case when nspname = current_schema() then relname::text else nspname || '.' || relname end as name",
    `pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = relnamespace where relkind in ('r', 'p')
      and (nspname = current_schema() or (nspname, relname) in (('drizzle', '${DRIZZLE}'), ('public', 'edgeboot_migrations')))
      and not exists (select from pg_catalog.pg_depend where objid = c.oid and deptype = 'e')`,
  ],
} as const;

export interface Survey {
  readonly tables: readonly string[];
  readonly migrations: readonly Migration[];
  /** Whether the history has no row. It has to be read after `tables`, or another start's work would seem foreign. */
  readonly isFirstTime: boolean;
  readonly flywayTable: string;
  readonly baselineVersion: string | undefined;
}

export interface Adoption {
  readonly migration: Migration;
  /** Why it counts as applied. */
  readonly reason: string;
}

export async function listTables(target: Target): Promise<string[]> {
  const [columns, from] = TABLES[target.flavor];
  try {
    return (await select<{ name: string }>(target, columns, from)).map(({ name }) => name);
  } catch (error) {
    // An engine of the user's own need not have any of these catalogues.
    if (error instanceof BootError || ["d1", "mysql", "postgres", "sqlite"].includes(target.db.engine)) throw error;
    return [];
  }
}

export function upTo(migrations: readonly Migration[], baseline: string, reason: string): Adoption[] {
  return migrations
    .filter(({ version }) => version && compareVersions(version, baseline) <= 0)
    .map((migration) => ({ migration, reason }));
}

/** The migrations that the database has had from someone else. If that cannot be told, it throws. */
export async function findAdoptions(target: Target, survey: Survey): Promise<Adoption[]> {
  const { tables, migrations, isFirstTime, baselineVersion } = survey;
  const others = await readOthers(target, survey);
  const adoptions = others.flatMap(({ table, applied, edited }) =>
    applied.map((migration) => ({
      migration,
      reason: `${table} has it${edited?.includes(migration) ? ", though with another checksum" : ""}`,
    })),
  );
  if (!isFirstTime) return adoptions;

  for (const { table, baseline } of others) {
    if (baseline) adoptions.push(...upTo(migrations, baseline, `${table} has a baseline at ${baseline}`));
  }
  if (baselineVersion !== undefined) {
    const isEmpty = tables.every((name) => name === "edgeboot_migrations" || name.includes("."));
    // An empty database, such as a test's, gets every migration.
    return isEmpty
      ? adoptions
      : [...adoptions, ...upTo(migrations, baselineVersion, `the baseline is ${baselineVersion}`)];
  }
  const pending = migrations.filter((candidate) => !adoptions.some(({ migration }) => migration === candidate));
  const doubt =
    others.find((other) => other.doubt)?.doubt ??
    (adoptions.length === 0
      ? (signOfEarlierRun(target, tables, pending) ?? (await inPublic(target, survey)))
      : undefined);
  if (doubt && pending.length > 0) throw needsBaseline(doubt);
  return adoptions;
}

async function readOthers(target: Target, survey: Survey): Promise<OtherHistory[]> {
  const readers = [
    [survey.flywayTable, readFlyway],
    ["d1_migrations", readWrangler],
    [DRIZZLE, readDrizzle],
    [`drizzle.${DRIZZLE}`, readDrizzle],
  ] as const;
  const others: OtherHistory[] = [];
  for (const [table, read] of readers.filter(([name]) => survey.tables.includes(name))) {
    try {
      others.push(await read(target, table, survey.migrations));
    } catch (error) {
      if (error instanceof BootError) throw error;
      // Beside a history of our own, one that is closed to us is another application's.
      if (survey.isFirstTime || !/\bdenied\b/.test(messageOf(error))) throw unreadable(table, error);
    }
  }
  return others;
}

/** A table that a migration creates is there already. That is harmless only if no file can fail on it or change rows. */
function signOfEarlierRun(
  { flavor }: Target,
  tables: readonly string[],
  pending: readonly Migration[],
): string | undefined {
  const existing = new Set(tables.map((name) => name.toLowerCase()));
  const all = pending.flatMap((migration) =>
    splitStatements(migration, flavor).map((statement) => ({ migration, statement })),
  );
  const isThere = (statement: Statement): boolean => existing.has(tableIn(statement, "create")?.name ?? "");
  const doesHarm = (statement: Statement): boolean =>
    isThere(statement)
      ? !statement.opening.includes(" if not exists ")
      : /^(insert|update|delete|replace|merge|with|truncate|drop table|do|call)\b/.test(statement.opening);

  const sign = all.find(({ statement }) => isThere(statement));
  if (!sign || !all.some(({ statement }) => doesHarm(statement))) return undefined;
  return `The database has no history, yet it has the table ${tableIn(sign.statement, "create")?.name}, which ${sign.migration.path} creates.`;
}

/** Version 0.1 ignored `currentSchema`, so the application's data may be in `public`. */
async function inPublic(target: Target, { tables, migrations: [first] }: Survey): Promise<string | undefined> {
  const { currentSchema } = target.source;
  if (!currentSchema || !first || !tables.includes("public.edgeboot_migrations")) return undefined;
  const from = `public.edgeboot_migrations where checksum = '${await checksumOf(first.text)}'`;
  // Without the right to read it, it is somebody else's.
  const rows = await select(target, "file", from).catch(() => []);
  if (rows.length === 0) return undefined;
  return `The URL's currentSchema is ${currentSchema}, but ${first.path} was applied to the schema public. To go on with the data there, take currentSchema out of the URL.`;
}
