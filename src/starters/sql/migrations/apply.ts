import { CompiledQuery, type Kysely, SqliteAdapter } from "kysely";
import { failedMidway } from "./failures.ts";
import { type Claim, HEARTBEAT, progress } from "./history.ts";
import { keepingRows, REFERENCES, type Reference, rebuildsTable } from "./rebuild.ts";
import type { Script } from "./script.ts";
import type { Statement } from "./statements.ts";
import { type Target, targetOf } from "./target.ts";

/**
 * Between these two, what a migration sets for the session is undone: `pg_dump`'s output empties `search_path`.
 * Closing the connection would not do, since behind a pooler the session lives on.
 */
const SAVE_SETTINGS = `select pg_catalog.set_config('edgeboot.settings', pg_catalog.json_object_agg(name, setting)::text, false)
  from (select name, setting from pg_catalog.pg_settings where context in ('user', 'superuser') and name not like 'transaction%'
    union all select name, pg_catalog.current_setting(name) from (values ('session_authorization'), ('role')) as more (name)) as settings`;
const RESTORE_SETTINGS = `select pg_catalog.set_config(key, value, false)
  from pg_catalog.json_each_text(nullif(pg_catalog.current_setting('edgeboot.settings'), '')::json)
  where value <> coalesce((select setting from pg_catalog.pg_settings where name = key), pg_catalog.current_setting(key))`;

const raw = (text: string): CompiledQuery => CompiledQuery.raw(text);

export function isAtomic({ flavor }: Target, { standsAlone }: Script): boolean {
  return flavor !== "mysql" && !standsAlone;
}

/** One batch that begins with the row in the history, so there is no lock for a killed isolate to leave behind. */
export async function applyAtomically(target: Target, { statements }: Script, claim: Claim): Promise<void> {
  let texts = statements.map(({ text }) => text);
  if (changesSettings(target, statements)) texts = [SAVE_SETTINGS, ...texts, RESTORE_SETTINGS];
  if (target.source.dialect.createAdapter() instanceof SqliteAdapter && rebuildsTable(statements)) {
    texts = keepingRows(statements, (await target.db.executeQuery<Reference>(raw(REFERENCES))).rows);
  }
  await inOwnSession(target, ({ db }) => db.batch([...claim.queries(), ...texts.map(raw)]));
}

/** For a migration whose row says that it is running. Whatever becomes of it, the row says so afterwards. */
export async function applyStepwise(target: Target, script: Script, claim: Claim): Promise<void> {
  const { migration, statements, standsAlone } = script;
  const record = (prefix: "running:" | "failed:" | ""): Promise<unknown> =>
    target.db.executeQuery(progress(target, claim, prefix));
  // MySQL can roll back a migration that only changes rows.
  const onlyRows =
    !standsAlone && statements.every(({ opening }) => /^(insert|update|delete|replace|select)\b/.test(opening));
  const restores = changesSettings(target, statements);
  let offset = statements[0]?.offset ?? 0;

  async function run(connection: Kysely<unknown>): Promise<void> {
    if (restores) await connection.executeQuery(raw(SAVE_SETTINGS));
    try {
      for (const statement of statements) {
        offset = statement.offset;
        await connection.executeQuery(raw(statement.text));
      }
    } finally {
      if (restores) await connection.executeQuery(raw(RESTORE_SETTINGS));
    }
    // In case it has turned autocommit off, as dumps do.
    if (target.flavor === "mysql" && !onlyRows) await connection.executeQuery(raw("commit"));
  }

  const heartbeat = setInterval(() => void record("running:").catch(() => {}), HEARTBEAT);
  try {
    await inOwnSession(target, ({ db }) => (onlyRows ? db.transaction() : db.connection()).execute(run));
  } catch (cause) {
    // If this fails too, the row soon counts as interrupted, which stops a start as well.
    await record("failed:").catch(() => {});
    throw failedMidway(migration, offset, onlyRows ? "It was rolled back" : "The statements before it remain", cause);
  } finally {
    clearInterval(heartbeat);
  }
  await record("");
}

function changesSettings({ flavor }: Target, statements: readonly Statement[]): boolean {
  const sets = ({ opening, text }: Statement): boolean =>
    /^(set|reset|do|call)\b/.test(opening) || /set_config/i.test(text);
  return flavor === "postgres" && statements.some(sets);
}

async function inOwnSession(target: Target, work: (session: Target) => Promise<unknown>): Promise<void> {
  const own = target.source.isolated?.();
  try {
    await work(own ? targetOf(own) : target);
  } finally {
    await own?.close();
  }
}
