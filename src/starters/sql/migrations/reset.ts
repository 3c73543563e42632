import { CompiledQuery, sql } from "kysely";
import type { DataSource } from "../data-source.ts";
import { quoted, REFERENCES, type Reference } from "./rebuild.ts";
import { select, targetOf } from "./target.ts";

interface SchemaObject {
  readonly type: string;
  readonly name: string;
  readonly sql: string;
}

/** Drops all that a SQLite or D1 database holds. It stays the same file, which a running server may have open. */
export async function emptyDatabase(source: DataSource, copyTo?: string): Promise<void> {
  const target = targetOf(source);
  if (copyTo) await sql`vacuum into ${copyTo}`.execute(target.db);
  const objects = await select<SchemaObject>(
    target,
    "type, name, sql",
    "sqlite_master where type <> 'index' and substr(name, 1, 7) <> 'sqlite_' and substr(name, 1, 4) <> '_cf_'",
  );
  const { rows: references } = await target.db.executeQuery<Reference>(CompiledQuery.raw(REFERENCES));

  // A virtual table takes its helpers with it, and a table goes after those that refer to it.
  const ordered = new Set(objects.filter(({ type, sql }) => type !== "table" || /^create virtual/i.test(sql)));
  const seen = new Set(ordered);
  const visit = (table: SchemaObject): void => {
    if (seen.has(table)) return;
    seen.add(table);
    for (const { child } of references.filter(({ parent }) => parent === table.name.toLowerCase())) {
      objects.filter(({ name }) => name.toLowerCase() === child).forEach(visit);
    }
    ordered.add(table);
  };
  objects.forEach(visit);

  const drops = [...ordered].map(({ type, name }) => `drop ${type} if exists ${quoted(name)}`);
  const statements = ["pragma defer_foreign_keys = on", ...drops, "pragma defer_foreign_keys = off"];
  await target.db.batch(statements.map((text) => CompiledQuery.raw(text)));
}
