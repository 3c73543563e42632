// SQLite changes a column by making a new table and dropping the old one, with foreign keys off. D1 cannot turn them
// off, and neither can a transaction, so the drop would cascade. Here triggers hold the cascade back instead.

import { nameAt, tableIn } from "./script.ts";
import type { Statement } from "./statements.ts";

const FOREIGN_KEY_PRAGMA = /^pragma (\w+ \. )?(defer_)?foreign_keys\b/;
const GUARD = "edgeboot_guard";

/** A query for the tables that refer to others. D1 lets nobody look into its own. */
export const REFERENCES = `select lower(tables.name) as child, lower(keys."table") as parent
  from sqlite_master as tables join pragma_foreign_key_list(tables.name) as keys
  where tables.type = 'table' and substr(tables.name, 1, 4) <> '_cf_'`;

export interface Reference {
  child: string;
  parent: string;
}

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const literal = (name: string): string => `'${name.replaceAll("'", "''")}'`;

export function rebuildsTable(statements: readonly Statement[]): boolean {
  return (
    statements.some((statement) => tableIn(statement, "drop")) &&
    statements.some((statement) => FOREIGN_KEY_PRAGMA.test(statement.opening) || newNameIn(statement))
  );
}

/** The statements, so that no drop changes another table, and all fail if a row is left without its parent. */
export function keepingRows(statements: readonly Statement[], before: readonly Reference[]): string[] {
  let references = before.map((reference) => ({ ...reference }));
  const texts = statements.flatMap((statement) => {
    if (FOREIGN_KEY_PRAGMA.test(statement.opening)) return [];
    const dropped = tableIn(statement, "drop")?.name;
    if (dropped === undefined) {
      follow(statement, references);
      return statement.text;
    }
    references = references.filter(({ child }) => child !== dropped);
    const children = references.filter(({ parent }) => parent === dropped).map(({ child }) => child);
    return guardedDrop(statement.text, dropped, [...new Set(children)]);
  });
  return [
    "pragma defer_foreign_keys = on",
    `create table ${GUARD} (
      orphan constraint "a row would be left without the row that it refers to" check (orphan is null),
      unguarded constraint "the drop would change a table that refers to the dropped one" check (unguarded is null))`,
    ...texts,
    `insert into ${GUARD} (orphan) select 1 from (select distinct child from (${REFERENCES})) as children
      join pragma_foreign_key_check(children.child) limit 1`,
    `drop table ${GUARD}`,
    // SQLite still counts the rows whose parents were dropped, and this has it forget them.
    "pragma defer_foreign_keys = off",
  ];
}

function guardedDrop(drop: string, table: string, children: readonly string[]): string[] {
  const triggers = children.flatMap((child, index) =>
    ["delete", "update"].map((event) => ({ child, event, name: `${GUARD}_${event}_${index}` })),
  );
  return [
    // The database has the last word on who refers to the table.
    `insert into ${GUARD} (unguarded) select 1 from (${REFERENCES})
      where parent = lower(${literal(table)}) and child not in (${[table, ...children].map(literal).join()})`,
    ...triggers.map(
      ({ child, event, name }) =>
        `CREATE TRIGGER ${name} BEFORE ${event} ON ${quoted(child)} BEGIN SELECT RAISE(IGNORE); END`,
    ),
    drop,
    ...triggers.map(({ name }) => `drop trigger ${name}`),
  ];
}

/** Brings `references` up to date with what a statement does. */
function follow(statement: Statement, references: Reference[]): void {
  const table = tableIn(statement, "create") ?? tableIn(statement, "alter");
  if (!table) return;
  for (const [index, word] of table.rest.entries()) {
    if (word === "references") references.push({ child: table.name, parent: nameAt(table.rest, index + 1)[0] });
  }
  const renamed = newNameIn(statement);
  for (const reference of renamed ? references : []) {
    if (reference.child === table.name) reference.child = renamed as string;
    if (reference.parent === table.name) reference.parent = renamed as string;
  }
}

function newNameIn(statement: Statement): string | undefined {
  const { rest = [] } = tableIn(statement, "alter") ?? {};
  return rest[0] === "rename" && rest[1] === "to" ? nameAt(rest, 2)[0] : undefined;
}
