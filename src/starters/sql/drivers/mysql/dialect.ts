import {
  type BinaryOperationNode,
  ColumnUpdateNode,
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type InsertQueryNode,
  MysqlAdapter,
  MysqlDriver,
  MysqlIntrospector,
  type MysqlPool,
  MysqlQueryCompiler,
  type OffsetNode,
  OnDuplicateKeyNode,
  type QueryResult,
  type SelectQueryNode,
} from "kysely";
import { outcomeOfEmptyList } from "../server/empty-lists.ts";
import type { Lease } from "../server/server.ts";
import { execute, skippingOf } from "./duplicates.ts";

export function mysqlDialect(acquire: () => Promise<Lease>): Dialect {
  class Compiler extends MysqlQueryCompiler {
    protected override visitOffset(node: OffsetNode): void {
      if (!(this.parentNode as SelectQueryNode).limit) this.append("limit 18446744073709551615 ");
      super.visitOffset(node);
    }

    protected override visitInsertQuery(node: InsertQueryNode): void {
      const skipping = skippingOf(node);
      const column = skipping === "several rows" ? node.columns?.[0] : undefined;
      const onDuplicateKey = column && OnDuplicateKeyNode.create([ColumnUpdateNode.create(column, column)]);
      super.visitInsertQuery(skipping ? { ...node, onConflict: undefined, onDuplicateKey } : node);
    }

    protected override visitBinaryOperation(node: BinaryOperationNode): void {
      const outcome = outcomeOfEmptyList(node);
      if (outcome) this.append(outcome);
      else super.visitBinaryOperation(node);
    }
  }
  return {
    createDriver: () => createDriver(acquire),
    // MariaDB has `returning`, whose rows Kysely would drop. MySQL refuses the query by itself.
    createAdapter: () => Object.defineProperty(new MysqlAdapter(), "supportsReturning", { value: true }),
    createQueryCompiler: () => new Compiler(),
    createIntrospector: (db) => new MysqlIntrospector(db),
  };
}

class Connection implements DatabaseConnection {
  readonly lease: Lease;
  isBroken = false;

  constructor(lease: Lease) {
    this.lease = lease;
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return execute(this.lease, query) as Promise<QueryResult<Row>>;
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }
}

/** Kysely's driver for transactions and savepoints, on the connections of the starter's pool. */
function createDriver(acquire: () => Promise<Lease>): Driver {
  return Object.assign(new MysqlDriver({ pool: {} as MysqlPool }), {
    acquireConnection: async () => new Connection(await acquire()),
    releaseConnection: async ({ lease, isBroken }: Connection) => lease.release(isBroken),
    async rollbackTransaction(connection: Connection) {
      // If this fails, the next caller must not find itself inside the transaction.
      connection.isBroken = true;
      await connection.executeQuery(CompiledQuery.raw("rollback"));
      connection.isBroken = false;
    },
    // The data source closes the pool.
    destroy: async () => {},
  });
}
