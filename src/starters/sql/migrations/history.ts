import { CompiledQuery, sql } from "kysely";
import { BootError } from "../../../index.ts";
import { checksumOf, type Entry, readHistory, sha256 } from "./current.ts";
import { identityOf, type Migration, normalVersion, parseName } from "./names.ts";
import { messageOf, type Target } from "./target.ts";

// A stored format, described in docs/migrations.md. A later version may add columns that allow null, and no more.
const CREATE = `create table if not exists edgeboot_migrations (
  version varchar(64) primary key,
  file text not null,
  checksum text not null,
  applied_at text not null
)`;

/** Whoever runs a migration that is not atomic renews its row this often, and is taken for dead after `ABANDONED`. */
export const HEARTBEAT = 2000;
const ABANDONED = 20_000;

export type State = "applied" | "running" | "failed" | "interrupted";

export interface Recorded extends Entry {
  /** As `identityOf` gives it for the migration. */
  readonly identity: string;
  readonly state: State;
}

export async function loadHistory({ db }: Target): Promise<Recorded[]> {
  return (await readHistory(db)).map((entry) => ({
    ...entry,
    identity: identityIn(entry, db.engine),
    state: stateOf(entry),
  }));
}

/** Version 1 of the format kept only the first number of `V2024_01_15__a.sql`, so the file's name has the last word. */
function identityIn({ version, file }: Entry, engine: string): string {
  const name = parseName(file, engine);
  const isFromName = name && (name.version ? name.version.startsWith(`${version}.`) : version.startsWith("R:"));
  return isFromName ? identityOf(name) : (normalVersion(version) ?? version);
}

function stateOf({ checksum, applied_at }: Entry): State {
  if (checksum.startsWith("failed:")) return "failed";
  if (!checksum.startsWith("running:")) return "applied";
  return Date.now() - Date.parse(applied_at) < ABANDONED ? "running" : "interrupted";
}

/** The history, which is created if it is missing, unless `mayCreate` forbids it. */
export async function openHistory(target: Target, mayCreate: boolean): Promise<Recorded[]> {
  try {
    return await loadHistory(target).catch((error) => {
      if (error instanceof BootError) throw error;
      if (mayCreate) return createHistory(target);
      if (/no such table|(does not|doesn't) exist/.test(messageOf(error))) return [];
      throw error;
    });
  } catch (cause) {
    if (cause instanceof BootError) throw cause;
    const description = `The migration history of ${target.source.location ?? "the database"} cannot be read: ${messageOf(cause)}`;
    const action = "Check that the database is up, and that this user may create and read edgeboot_migrations.";
    throw new BootError({ code: "EB_DATABASE_UNAVAILABLE", description, action }, { cause });
  }
}

async function createHistory(target: Target): Promise<Recorded[]> {
  try {
    await target.db.executeQuery(
      CompiledQuery.raw(target.flavor === "mysql" ? `${CREATE} character set utf8mb4` : CREATE),
    );
  } catch (error) {
    // On PostgreSQL "if not exists" still fails for all but one of those who run it at the same moment.
    return loadHistory(target).catch(() => Promise.reject(error));
  }
  return loadHistory(target);
}

export async function entryFor(history: readonly Recorded[], migration: Migration): Promise<Recorded | undefined> {
  const own = history.find(({ identity }) => identity === identityOf(migration));
  if (own) return own;
  // `V2024_01_15__a.sql` may have been renamed to `2024_a.sql`, which was the same migration to version 1.
  const namesake = history.find(({ version }) => version === migration.version);
  return namesake && namesake.checksum === (await checksumOf(migration.text)) ? namesake : undefined;
}

/** The row that a migration is about to get. All who read the same history come to the same key. */
export interface Claim {
  readonly key: string;
  readonly checksum: string;
  /** Of all who run these at once, the primary key lets one through. */
  queries(prefix?: "running:"): CompiledQuery[];
}

export async function claimFor({ db }: Target, history: readonly Recorded[], migration: Migration): Promise<Claim> {
  const checksum = await checksumOf(migration.text);
  const earlier = migration.version ? undefined : await entryFor(history, migration);
  const key = await keyFor(history, migration, earlier);
  return {
    key,
    checksum,
    queries(prefix) {
      const values = sql.join([key, migration.file, (prefix ?? "") + checksum, new Date().toISOString()]);
      const insert = sql`insert into edgeboot_migrations (version, file, checksum, applied_at) values (${values})`;
      return [insert.compile(db), ...(earlier ? [deletion(db, earlier)] : [])];
    },
  };
}

async function keyFor(
  history: readonly Recorded[],
  { version, title }: Migration,
  earlier?: Recorded,
): Promise<string> {
  if (!version) return `R:${(await sha256(title)).slice(0, 32)}:${Number(earlier?.version.split(":")[2] ?? 0) + 1}`;
  // Version 1 may have given this number to a file with a longer one.
  return history.some((entry) => entry.version === version) ? `${version}.0` : version;
}

export function deletion(db: Target["db"], { version, checksum }: Entry): CompiledQuery {
  return sql`delete from edgeboot_migrations where version = ${version} and checksum = ${checksum}`.compile(db);
}

/** Renews or ends a claim that is running. */
export function progress({ db }: Target, { key, checksum }: Claim, prefix: "running:" | "failed:" | ""): CompiledQuery {
  return sql`update edgeboot_migrations set checksum = ${prefix + checksum}, applied_at = ${new Date().toISOString()}
    where version = ${key} and checksum = ${`running:${checksum}`}`.compile(db);
}
