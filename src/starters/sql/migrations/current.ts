// All of the migrations that a start with nothing to apply loads and runs.

import { CompiledQuery } from "kysely";
import { BootError } from "../../../index.ts";
import { selectUncached } from "../data-source.ts";
import type { Database } from "../database.ts";
import { type MigrationFile, variantsFor } from "./files.ts";

/** A row of the history. */
export interface Entry {
  readonly version: string;
  readonly file: string;
  readonly checksum: string;
  readonly applied_at: string;
}

/** Whether the history has each file as it is now. At any doubt it says no, and `migrate` looks closer. */
export async function isUpToDate(db: Database<unknown>, files: readonly MigrationFile[]): Promise<boolean> {
  const history = await readHistory(db).catch((error) => (error instanceof BootError ? Promise.reject(error) : null));
  if (!history) return false;
  const checksums = new Map(history.map(({ file, checksum }) => [file, checksum]));
  const names = new Set(files.map(({ file }) => file));
  const variants = variantsFor(db.engine);

  for (const { file, text } of files) {
    const stem = file.replace(/(\.(d1|mysql|postgres|sqlite))?\.sql$/, "");
    const best = variants.map((variant) => `${stem}${variant}.sql`).find((name) => names.has(name));
    if (!best) return false;
    const recorded = checksums.get(file);
    // Another variant runs in its place, or it holds nothing but comments yet.
    if (best !== file || (!recorded && !/^[ \t]*(?!--)\S/m.test(text))) continue;
    if (!recorded || recorded !== (await checksumOf(text))) return false;
  }
  return true;
}

export async function readHistory(db: Database<unknown>): Promise<Entry[]> {
  const select = `${selectUncached(db.engine, "version, file, checksum, applied_at")} from edgeboot_migrations`;
  return (await db.withoutPlugins().executeQuery<Entry>(CompiledQuery.raw(select))).rows;
}

export async function checksumOf(text: string): Promise<string> {
  return `sha256:${await sha256(text.trim())}`;
}

export async function sha256(text: string): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
