// Files that Spring would read and edgeboot does not. Each gets a word, so that none seems to have an effect.

import { basename } from "node:path";
import { CLASS_PATH } from "../../../adapters/process/class-path.ts";
import { type DiskSource, MAIN_CONFIG } from "../../../adapters/process/disk-files.ts";
import { printable } from "../../diagnostics/text.ts";
import { EXTENSIONS, folderOf } from "../../environment/config/file-source.ts";
import type { Property } from "../../environment/property-source.ts";
import { FLYWAY_FILE, MIGRATIONS_FOLDER } from "../../starters/sql/migrations/files.ts";

/** Every value that any config file gives for a key. */
type ValuesOf = (key: string) => readonly Property[];

const BOOTSTRAP = /^bootstrap(-.+)?\.(ya?ml|properties)$/;
const AS_MIGRATIONS = "Write Liquibase's changes as SQL files in db/migration.";

/** Each with what does its job here. A folder's name ends with a slash. */
const NO_COUNTERPART: readonly (readonly [folder: string, name: RegExp, advice: string])[] = [
  [CLASS_PATH, BOOTSTRAP, "Move its keys to application.yml."],
  [`${CLASS_PATH}config/`, BOOTSTRAP, "Move its keys to application.yml."],
  [CLASS_PATH, /^(logback|log4j2)(-spring)?\.\w+$/, "Set logging.level.<name> and logging.format instead."],
  [`${CLASS_PATH}db/changelog/`, /^db\.changelog-master\./, AS_MIGRATIONS],
  [`${CLASS_PATH}config/liquibase/`, /^master\./, AS_MIGRATIONS],
  [CLASS_PATH, /^import\.sql$/, "Make it a migration in db/migration."],
  [CLASS_PATH, /^templates\/$/, "Write the pages with Hono's html or JSX, or render them in a viewResolver."],
  [CLASS_PATH, /^ValidationMessages\.properties$/, "Give the texts to the schemas that validate takes."],
  [CLASS_PATH, /^banner\.(gif|jpg|png)$/, "Draw it in banner.txt."],
  [
    "src/test/resources/",
    /^application(-.+)?\.(ya?ml|properties)$/,
    `Give its keys to testApplication as properties, or put them in ${CLASS_PATH}application-test.yml.`,
  ],
];

export function passedOver(disk: DiskSource, packaged: ReadonlySet<string>, valuesOf: ValuesOf): string[] {
  return [
    ...hiddenByRoot(disk, packaged),
    ...misnamed(disk),
    ...notMigrations(disk, packaged),
    ...initScripts(disk, valuesOf),
    ...withoutCounterpart(disk, packaged),
  ].map(printable);
}

/** What the application imports, or names among its resources, is read after all. */
function withoutCounterpart(disk: DiskSource, packaged: ReadonlySet<string>): string[] {
  const read = [...packaged].flatMap((path) => disk.locate(path) ?? []);
  return NO_COUNTERPART.flatMap(([folder, pattern, advice]) =>
    (disk.list(folder) ?? [])
      .filter((name) => pattern.test(name) && !read.some((place) => place.startsWith(folder + name)))
      .map((name) => `${folder}${name} is not read. ${advice}`),
  );
}

function hiddenByRoot(disk: DiskSource, packaged: ReadonlySet<string>): string[] {
  const configs = (disk.list(CLASS_PATH) ?? []).filter((name) => MAIN_CONFIG.test(name));
  const ownConfig = EXTENSIONS.map((extension) => `application${extension}`).find((name) => disk.locate(name) === name);
  return [...new Set([...configs, ...packaged])].flatMap((path) => {
    const twin = CLASS_PATH + path;
    if (!disk.locate(twin) || disk.locate(path) === twin || packaged.has(twin)) return [];
    const own = disk.locate(path) ?? ownConfig;
    return `${twin} is not read, since the project's root has its own ${own}. Keep them in one of the two places.`;
  });
}

/** Windows hides the .txt that Notepad adds, and minds no letter case. */
function misnamed(disk: DiskSource): string[] {
  return (disk.list("") ?? []).flatMap((name) => {
    const meant = name
      .replace(
        /^(application.*\.(?:ya?ml|properties)|messages.*\.properties|banner\.txt|\.env|\.dev\.vars)\.txt$/i,
        "$1",
      )
      .replace(/^messages(_\w+)?\.properties$/i, "messages$1.properties")
      .replace(/^banner\.txt$/i, "banner.txt");
    return meant === name ? [] : `${disk.locate(name) ?? name} is not read. Rename it to ${meant}.`;
  });
}

/** Callbacks, and names with a slip in them, beside Flyway's migrations. Only a person runs its undo scripts. */
function notMigrations(disk: DiskSource, packaged: ReadonlySet<string>): string[] {
  const migrations = [...packaged].filter(
    (path) => FLYWAY_FILE.test(basename(path)) && !path.startsWith(`${MIGRATIONS_FOLDER}/`),
  );
  return [...new Set(migrations.map(folderOf))].flatMap((folder) =>
    (disk.list(folder) ?? [])
      .filter((name) => /^(?!U\d|\.).*\.sql$/i.test(name) && !FLYWAY_FILE.test(name))
      .map((name) => `${disk.locate(folder + name)} is not applied. Name it like V2__orders.sql or R__views.sql.`),
  );
}

/** Projects on D1 often have a `schema.sql` for Wrangler, so one in the root counts only where Spring is spoken of. */
function initScripts(disk: DiskSource, valuesOf: ValuesOf): string[] {
  const modes = valuesOf("boot.sql.init.mode").map(({ value }) => value.toLowerCase());
  if (modes.length > 0 && modes.every((mode) => mode === "never")) return [];
  const isSprings = modes.length > 0 || valuesOf("boot.datasource.url").some(({ value }) => value.startsWith("jdbc:"));
  const scripts = ["schema", "data"].flatMap((kind) => {
    const named = valuesOf(`boot.sql.init.${kind}-locations`).map(({ value }) => value);
    if (named.length > 0) return [...new Set(named)];
    const names = (disk.list("") ?? []).filter((name) => new RegExp(`^${kind}(-\\w+)?\\.sql$`).test(name));
    return names
      .flatMap((name) => disk.locate(name) ?? [])
      .filter((place) => isSprings || place.startsWith(CLASS_PATH));
  });
  if (scripts.length === 0) return [];
  return [
    `${scripts.join(", ")}: edgeboot runs no spring.sql.init scripts. Make them migrations, which the sql starter ` +
      "applies once: move a schema to db/migration/V1__schema.sql and its data to db/migration/V2__data.sql, or to " +
      "the next free versions. To keep them as they are, set spring.sql.init.mode to never.",
  ];
}
