import type { Resources } from "../../../index.ts";
import type { FlywaySettings } from "../settings.ts";

export const MIGRATIONS_FOLDER = "db/migrations";

/** How the names begin that Flyway applies. */
export const FLYWAY_FILE = /^(V\d[\d._]*(__|\.sql$)|R__)/;

export interface MigrationFile {
  readonly folder: string;
  /** Its path from `folder`, as the history has it. */
  readonly file: string;
  /** With `\n` for line ends, so that a checkout on Windows changes nothing. */
  readonly text: string;
}

type FlywayFolders = Pick<FlywaySettings, "enabled" | "locations">;

/** The files in `db/migrations`, or if it has none, those in Flyway's folders. They are for all engines. */
export function findFiles(resources: Resources, flyway: FlywayFolders, engine: string): MigrationFile[] {
  const own = filesIn(resources, MIGRATIONS_FOLDER, "");
  return own.length > 0 || !flyway.enabled ? own : flywayFiles(resources, flyway, engine);
}

export function flywayFiles(resources: Resources, flyway: FlywayFolders, engine: string): MigrationFile[] {
  const vendors = { d1: ["sqlite"], mysql: ["mysql", "mariadb"], postgres: ["postgresql"] }[engine] ?? [engine];
  return (flyway.locations ?? ["db/migration"]).flatMap((location) => {
    const found = vendors.map((vendor) => filesIn(resources, folderOf(location).replace("{vendor}", vendor), ""));
    return found.find((files) => files.length > 0) ?? [];
  });
}

/** The folder that one of Flyway's locations names. */
export function folderOf(location: string): string {
  return location.replace(/^(classpath\*?:\/?|filesystem:)?(\.\/)?|\/$/g, "");
}

/** The suffixes of the files that can run on an engine, the best first. */
export function variantsFor(engine: string): string[] {
  return engine === "d1" ? [".d1", ".sqlite", ""] : [`.${engine}`, ""];
}

function filesIn(resources: Resources, folder: string, below: string): MigrationFile[] {
  // Anywhere else lie rollback scripts, seeds and callbacks too, so only Flyway's two kinds of name count there.
  const isOwn = folder === MIGRATIONS_FOLDER && below === "";
  return resources.list(`${folder}/${below}`).flatMap((name) => {
    const file = below + name;
    // Dot files are editors' and file managers'.
    if (name.startsWith(".")) return [];
    if (name.endsWith("/")) return filesIn(resources, folder, file);
    if (!name.toLowerCase().endsWith(".sql") || !(isOwn || FLYWAY_FILE.test(name))) return [];
    return { folder, file, text: (resources.text(`${folder}/${file}`) ?? "").replace(/\r\n?/g, "\n") };
  });
}
