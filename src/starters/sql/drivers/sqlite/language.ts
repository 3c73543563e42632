// What SQLite and D1 share.

import {
  type Dialect,
  type Driver,
  type OffsetNode,
  type SelectQueryNode,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from "kysely";

const WRITE = /^(?:\s|--.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:insert|update|delete|replace|with)\b/i;

export function sqliteDialect(driver: Driver): Dialect {
  class Compiler extends SqliteQueryCompiler {
    protected override visitOffset(node: OffsetNode): void {
      if (!(this.parentNode as SelectQueryNode).limit) this.append("limit -1 ");
      super.visitOffset(node);
    }
  }
  return {
    createDriver: () => driver,
    // Otherwise Kysely puts one lock around all queries. It has no time limit, and a Worker's request that ends with
    // a query under way never gives it back.
    createAdapter: () => Object.defineProperty(new SqliteAdapter(), "supportsMultipleConnections", { value: true }),
    createQueryCompiler: () => new Compiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

/** Whether it is of a kind that can change rows. One that begins with `with` may still only read. */
export function mayWrite(sql: string): boolean {
  return !sql.startsWith("select") && WRITE.test(sql);
}

/** SQLite and D1 have no type for these, and the servers take them. */
export function toSqliteValue(value: unknown): unknown {
  if (typeof value === "boolean") return Number(value);
  return value instanceof Date ? value.toISOString() : value;
}
