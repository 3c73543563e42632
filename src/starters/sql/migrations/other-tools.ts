// The histories that Flyway, Wrangler and Drizzle keep. They are read, and never changed.

import { sql } from "kysely";
import { BootError } from "../../../index.ts";
import { sha256 } from "./current.ts";
import { identityOf, type Migration, normalVersion, parseName } from "./names.ts";
import { select, type Target } from "./target.ts";

export interface OtherHistory {
  readonly table: string;
  /** The migrations that it has for certain. */
  readonly applied: readonly Migration[];
  /** Those of them whose text is no longer what the tool ran. */
  readonly edited?: readonly Migration[];
  /** The version at which the tool itself took over a schema. */
  readonly baseline?: string;
  /** A sentence about an entry that may or may not be one of the files. */
  readonly doubt?: string;
}

interface FlywayRow {
  readonly version: string | null;
  readonly type: string;
  readonly script: string;
  readonly checksum: number | null;
  readonly success: boolean | number;
}

export async function readFlyway(
  target: Target,
  table: string,
  migrations: readonly Migration[],
): Promise<OtherHistory> {
  const from = `${sql.id(table).compile(target.db).sql} order by installed_rank`;
  const latest = new Map<string, FlywayRow>();
  let baseline: string | undefined;
  for (const row of await select<FlywayRow>(target, "version, type, script, checksum, success", from)) {
    const name = parseName(row.script, target.db.engine);
    const identity = row.version === null ? name && identityOf(name) : normalVersion(row.version);
    if (!identity || row.type === "SCHEMA") continue;
    if (row.type.endsWith("BASELINE") && row.success) baseline = identity;
    else if (row.type === "DELETE" || (row.type.startsWith("UNDO") && row.success)) latest.delete(identity);
    else latest.set(identity, row);
  }

  const applied: Migration[] = [];
  const edited: Migration[] = [];
  let doubt: string | undefined;
  for (const migration of migrations) {
    const row = latest.get(identityOf(migration));
    if (!row) continue;
    const isSameText = row.checksum === flywayChecksum(migration.text);
    const isSameName = parseName(row.script, target.db.engine)?.title === migration.title;
    if (!isSameText && !isSameName) doubt ??= `${table} has ${row.script}, with the version of ${migration.path}.`;
    else if (!row.success) throw failedInFlyway(table, row);
    // A repeatable one that has changed is due.
    else if (isSameText || migration.version) applied.push(migration);
    if (isSameName && !isSameText && migration.version) edited.push(migration);
  }
  return { table, applied, edited, baseline, doubt };
}

/** The CRC-32 of the lines in UTF-8, without their ends, as a signed integer. */
function flywayChecksum(text: string): number {
  let crc = -1;
  for (const byte of new TextEncoder().encode(text.replace(/^\ufeff|\n/g, ""))) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

function failedInFlyway(table: string, { script }: FlywayRow): BootError {
  return new BootError({
    code: "EB_MIGRATION_NEEDS_REPAIR",
    description: `${table} says that ${script} failed, and a part of it may have been applied.`,
    action: `Undo what it has done, and run flyway repair, or delete its row from ${table}.`,
    facts: { file: script },
  });
}

export async function readWrangler(
  target: Target,
  table: string,
  migrations: readonly Migration[],
): Promise<OtherHistory> {
  const applied: Migration[] = [];
  let doubt: string | undefined;
  for (const { name: file } of await select<{ name: string }>(target, "name", table)) {
    const name = parseName(file, target.db.engine);
    // Wrangler lets several files have one number, so one of them may have been renumbered.
    const similar = migrations.filter(({ version, title }) => version === name?.version || title === name?.title);
    const same = similar.find(({ version, title }) => version === name?.version && title === name?.title);
    if (same) applied.push(same);
    else if (similar[0]) doubt ??= `${table} has ${file}, which resembles ${similar[0].path}.`;
  }
  return { table, applied, doubt };
}

/** Drizzle keeps no name, only the hash of each file as it lay on the disk. */
export async function readDrizzle(
  target: Target,
  table: string,
  migrations: readonly Migration[],
): Promise<OtherHistory> {
  const hashes = (await select<{ hash: string }>(target, "hash", table)).map(({ hash }) => hash);
  const applied: Migration[] = [];
  for (const migration of migrations) {
    const forms = [migration.text, migration.text.replaceAll("\n", "\r\n")].flatMap((text) => [text, `\ufeff${text}`]);
    const own = await Promise.all(forms.map(sha256));
    const index = hashes.findIndex((hash) => own.includes(hash));
    if (index < 0) continue;
    hashes.splice(index, 1);
    applied.push(migration);
  }
  const doubt = `${table} has ${hashes.length} of its migrations in a form that none of the files has now.`;
  return { table, applied, doubt: hashes.length > 0 ? doubt : undefined };
}
