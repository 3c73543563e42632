import { BootError } from "../../../index.ts";
import { MIGRATIONS_FOLDER, type MigrationFile, variantsFor } from "./files.ts";

const ENGINES = ["d1", "mysql", "postgres", "sqlite"];
/** That of the history's column, less the room for a suffix. */
const MAX_VERSION_LENGTH = 62;

/** `V1__links`, `V1.1__links`, `V2024_01_15__links`, or `R__views`, which has no version. */
const FLYWAY_NAME = /^(?:V(\d+(?:[._]\d+)*)|R(?=__.))(?:__(.*))?$/i;
/** `0001_links`, as Wrangler and Drizzle write it too. */
const NUMBERED_NAME = /^v?(\d+)(?:[_-]+([^.]*))?$/i;

export interface Name {
  /** Numbers with dots between them, and no zero that means nothing. A repeatable migration has none. */
  readonly version: string | undefined;
  readonly title: string;
  /** `.postgres`, or empty. */
  readonly variant: string;
}

export interface Migration extends MigrationFile, Name {
  readonly path: string;
}

export function invalidMigration(description: string, action: string): BootError {
  return new BootError({ code: "EB_MIGRATION_INVALID", description, action });
}

/** `01_2.0` as `1.2`, or nothing if it is not a version. */
export function normalVersion(text: string): string | undefined {
  if (!/^\d+([._]\d+)*$/.test(text)) return undefined;
  return text
    .split(/[._]/)
    .map(BigInt)
    .join(".")
    .replace(/(\.0)+$/, "");
}

export function compareVersions(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = BigInt(left[index] ?? 0) - BigInt(right[index] ?? 0);
    if (difference !== 0n) return Number(difference);
  }
  return 0;
}

export function parseName(file: string, engine: string): Name | undefined {
  const base = file.replace(/^.*\/|\.sql$/gi, "");
  const variant = [...ENGINES, engine].map((name) => `.${name}`).find((end) => base.toLowerCase().endsWith(end)) ?? "";
  const stem = base.slice(0, base.length - variant.length);
  const match = FLYWAY_NAME.exec(stem) ?? NUMBERED_NAME.exec(stem);
  return match ? { version: match[1] && normalVersion(match[1]), title: match[2] ?? "", variant } : undefined;
}

/** What stays the same when a file is moved, or renamed for another engine. */
export function identityOf({ version, title }: Name): string {
  return version ?? `R__${title}`;
}

/** The migrations for one engine: those with a version, oldest first, and then the repeatable ones by name. */
export function chooseMigrations(files: readonly MigrationFile[], engine: string): Migration[] {
  const groups = new Map<string, [Migration, ...Migration[]]>();
  // Flyway's locations may lie inside one another.
  for (const [path, file] of new Map(files.map((file) => [`${file.folder}/${file.file}`, file]))) {
    // Flyway's undo scripts, which only a person runs.
    if (/^U\d[\d._]*__/.test(file.file)) continue;
    const migration = { ...file, ...requireName(file, path, engine), path };
    const group = groups.get(identityOf(migration));
    const rival = group?.find(({ variant, title }) => variant === migration.variant || title !== migration.title);
    if (rival) {
      throw invalidMigration(
        `${rival.path} and ${path} are both ${migration.version ? "version " : ""}${identityOf(migration)}.`,
        "Give the one that has not been applied a new number. Variants of one migration differ only in the engine.",
      );
    }
    groups.set(identityOf(migration), [migration, ...(group ?? [])]);
  }
  return [...groups.values()].map((group) => bestVariant(group, engine)).sort(inOrder);
}

function requireName({ folder, file }: MigrationFile, path: string, engine: string): Name {
  const name = parseName(file, engine);
  // `.down` or a misspelt engine must not run everywhere. In Flyway's own folders a title may hold anything.
  if (!name || (folder === MIGRATIONS_FOLDER && /\.[a-z]\w*$/i.test(name.title))) {
    const engines = [...new Set([...ENGINES, engine])].join(", ");
    throw invalidMigration(
      `${path} is not named like a migration.`,
      `Name it like 0001_links.sql, V1.1__links.sql or R__views.sql, or like 0001_links.postgres.sql for one engine of ${engines}.`,
    );
  }
  if (name.version && name.version.length > MAX_VERSION_LENGTH) {
    throw invalidMigration(`${path} has a version of over ${MAX_VERSION_LENGTH} characters.`, "Shorten it.");
  }
  return name;
}

function bestVariant(group: readonly [Migration, ...Migration[]], engine: string): Migration {
  const best = variantsFor(engine)
    .map((wanted) => group.find(({ variant }) => variant === wanted))
    .find(Boolean);
  if (best) return best;
  throw invalidMigration(
    `${group[0].path} has no counterpart for ${engine}.`,
    `Add ${group[0].file.replace(/\w+(?=\.sql$)/i, engine)}. It may be empty if there is nothing to do on that engine.`,
  );
}

function inOrder(a: Migration, b: Migration): number {
  if (a.version && b.version) return compareVersions(a.version, b.version);
  if (a.version || b.version) return a.version ? -1 : 1;
  // Flyway sorts by descriptions, which have a space for each underscore.
  return a.title.replaceAll("_", " ") < b.title.replaceAll("_", " ") ? -1 : 1;
}
