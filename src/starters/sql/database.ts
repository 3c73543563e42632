import { type Compilable, type CompiledQuery, Kysely, type KyselyPlugin, type QueryResult } from "kysely";
import { type Key, token } from "../../index.ts";
import { DATABASE } from "../database/index.ts";
import type { DataSource } from "./data-source.ts";

type Query<Row = unknown> = Compilable<Row> | CompiledQuery<Row>;

type BatchResults<Queries extends readonly Query[]> = {
  -readonly [N in keyof Queries]: QueryResult<
    Queries[N] extends Compilable<infer Row> ? Row : Queries[N] extends CompiledQuery<infer Row> ? Row : never
  >;
};

/** A Kysely database that a singleton can hold on every runtime. */
export interface Database<Tables> extends Kysely<Tables> {
  /** `d1`, `mysql` (for MariaDB too), `postgres`, `sqlite`, or what your own `DataSource` says. */
  readonly engine: string;
  /**
   * Runs the queries in order, all or none. Unlike a transaction, it works on D1 too.
   *
   * @example
   * await db.batch([db.insertInto("orders").values(order), db.deleteFrom("carts").where("id", "=", order.cart)]);
   */
  batch<const Queries extends readonly Query[]>(queries: Queries): Promise<BatchResults<Queries>>;
}

/**
 * The key of the application's one database, with the types of its tables.
 *
 * @example
 * bean("links", { inject: [database<{ links: LinkRow }>()], create: (db) => new Links(db) });
 */
export function database<Tables = unknown>(): Key<Database<Tables>> {
  return DATABASE as Key<Database<Tables>>;
}

/**
 * The beans that provide it become the database's plugins, by `order`.
 *
 * @example
 * bean("camelCase", { provides: [DatabasePlugin], create: () => new CamelCasePlugin() });
 */
export const DatabasePlugin = token<KyselyPlugin>("databasePlugin");

export function createDatabase(source: DataSource, plugins: KyselyPlugin[]): Database<unknown> {
  const db = new Kysely<unknown>({ dialect: source.dialect, plugins });

  async function batch(queries: readonly Query[]): Promise<QueryResult<unknown>[]> {
    const compiled = queries.map((query) => ("compile" in query ? query.compile() : query));
    if (compiled.length === 0) return [];
    const results = source.batch ? await source.batch(compiled) : await inTransaction(db.withoutPlugins(), compiled);
    return Promise.all(compiled.map(({ queryId }, index) => transform(results[index] as QueryResult<never>, queryId)));
  }

  async function transform(raw: QueryResult<never>, queryId: CompiledQuery["queryId"]): Promise<QueryResult<unknown>> {
    let result: Parameters<KyselyPlugin["transformResult"]>[0]["result"] = {
      ...raw,
      numAffectedRows: raw.numAffectedRows ?? 0n,
    };
    for (const plugin of plugins) result = await plugin.transformResult({ result, queryId });
    return result;
  }

  return Object.assign(db, { engine: source.engine, batch }) as Database<unknown>;
}

function inTransaction(db: Kysely<unknown>, queries: readonly CompiledQuery[]): Promise<QueryResult<unknown>[]> {
  return db.transaction().execute(async (transaction) => {
    const results: QueryResult<unknown>[] = [];
    for (const query of queries) results.push(await transaction.executeQuery(query));
    return results;
  });
}
