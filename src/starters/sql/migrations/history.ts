import { CompiledQuery, type Kysely, sql } from "kysely";
import type { Migration } from "./files.ts";

// A stored format, described in docs/sql.md. A later version may add columns that allow null, and no more.
const CREATE = `create table if not exists edgeboot_migrations (
  version varchar(64) primary key,
  file text not null,
  checksum text not null,
  applied_at text not null
)`;

export interface Applied {
  readonly version: string;
  readonly file: string;
  readonly checksum: string;
}

export async function readHistory(db: Kysely<unknown>): Promise<Applied[]> {
  const select = CompiledQuery.raw("select version, file, checksum from edgeboot_migrations");
  return (await db.executeQuery<Applied>(select)).rows;
}

export async function createHistory(db: Kysely<unknown>): Promise<Applied[]> {
  try {
    await db.executeQuery(CompiledQuery.raw(CREATE));
  } catch (error) {
    // On PostgreSQL "if not exists" still fails for all but one of those who run it at the same moment.
    return readHistory(db).catch(() => Promise.reject(error));
  }
  return readHistory(db);
}

export async function historyEntry(db: Kysely<unknown>, migration: Migration): Promise<CompiledQuery> {
  const values = [migration.version, migration.file, await checksumOf(migration), new Date().toISOString()];
  return sql`insert into edgeboot_migrations (version, file, checksum, applied_at) values (${sql.join(values)})`.compile(
    db,
  );
}

export async function checksumOf({ script }: Migration): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(script)));
  return `sha256:${Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
