import type { KyselyPlugin, UnknownRow } from "kysely";
import { type BeanDefinition, BootError, bean } from "../../../index.ts";
import { DatabasePlugin } from "../database.ts";
import { parsedJsonColumns } from "../parsed-json.ts";
import { type ColumnKind, fromStored } from "./conversions.ts";
import { type Columns, keyOf, resultsOf, type Scope } from "./scope.ts";
import { createWriter } from "./writer.ts";

type Declared = Readonly<Record<string, Readonly<Record<string, ColumnKind>>>>;

/**
 * Has booleans, dates and JSON read back alike on every engine, in the columns that it names.
 *
 * @example
 * export const types = columnTypes<Tables>("types", { users: { active: "boolean", joined: "timestamp", tags: "json" } });
 */
export function columnTypes<Tables = Record<string, Record<string, unknown>>>(
  name: string,
  tables: NoInfer<{
    readonly [Table in keyof Tables]?: {
      readonly [Column in keyof Tables[Table]]?: "boolean" | "date" | "timestamp" | "json" | "number";
    };
  }>,
): BeanDefinition<KyselyPlugin> {
  // First, so that it sees the rows as the driver gave them.
  const order = Number.MIN_SAFE_INTEGER;
  return bean(name, {
    provides: [DatabasePlugin],
    order,
    destroy: false,
    create: () => createPlugin(tables as Declared),
  });
}

function createPlugin(declared: Declared): KyselyPlugin {
  const byKey = <T>(entries: [string, T][]): Map<string, T> =>
    new Map(entries.map(([name, value]) => [keyOf(name), value]));
  // A table is known by its own name, whatever schema is before it.
  const tables = Object.entries(declared).map(([name, columns]): [string, Columns] => [
    name.slice(name.indexOf(".") + 1),
    byKey(Object.entries(columns)),
  ]);
  const root: Scope = { tables: byKey(tables), sources: new Map() };
  const write = createWriter(root);
  const expected = new WeakMap<object, Columns>();

  return {
    transformQuery({ node, queryId }) {
      expected.set(queryId, resultsOf(node, root));
      return write(node);
    },
    async transformResult({ result, queryId }) {
      const columns = expected.get(queryId);
      const parsed = parsedJsonColumns.get(result.rows);
      for (const name of Object.keys(result.rows[0] ?? {})) {
        const kind = columns?.get(keyOf(name));
        if (kind && !parsed?.includes(name)) read(result.rows, name, kind);
      }
      return result;
    },
  };
}

function read(rows: readonly UnknownRow[], name: string, kind: ColumnKind): void {
  for (const row of rows) {
    row[name] = fromStored(kind, row[name]);
    if (row[name] !== undefined) continue;
    throw new BootError({
      code: "EB_COLUMN_UNREADABLE",
      description: `columnTypes declares ${name} as "${kind}", and a row holds something else there.`,
      action: "Correct the row, or take the column out of columnTypes.",
      facts: { column: name, kind },
    });
  }
}
