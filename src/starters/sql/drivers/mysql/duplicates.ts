// What MySQL lacks around a duplicate key: it has no `on conflict do nothing`, and its error names no column.

import {
  type CompiledQuery,
  InsertQueryNode,
  type OperationNode,
  type QueryResult,
  TableNode,
  UpdateQueryNode,
  ValuesNode,
} from "kysely";
import { duplicateKeys } from "../../duplicate-keys.ts";
import { constraintViolation } from "../../violations.ts";
import type { Answer, Lease } from "../server/server.ts";

/** With the server's summary of a write, such as `Records: 3  Duplicates: 1  Warnings: 0`. */
export interface MysqlAnswer extends Answer, QueryResult<Record<string, unknown>> {
  readonly info?: string;
}

/**
 * How an insert skips its duplicates, if it asks to. `insert ignore` would also pass over a missing parent or a value
 * that is too long. So one row is inserted plainly and its refusal is taken as the answer, and several get an update
 * that changes nothing, which the server counts.
 */
export function skippingOf(node: OperationNode): "one row" | "several rows" | undefined {
  if (!InsertQueryNode.is(node) || !node.onConflict?.doNothing) return undefined;
  const rows = node.values && ValuesNode.is(node.values) ? node.values.values.length : undefined;
  if (rows === 1) return "one row";
  if (rows && !node.returning) return "several rows";
  throw new TypeError("On MySQL, onConflict's doNothing takes only values, and with returning only one row of them.");
}

export async function execute(lease: Lease, { sql, parameters, query }: CompiledQuery): Promise<QueryResult<unknown>> {
  const skipping = skippingOf(query);
  try {
    const { info = "", ...result } = (await lease.query(sql, parameters)) as MysqlAnswer;
    if (skipping !== "several rows") return result;
    const [records = "0", duplicates = "0"] = info.match(/\d+/g) ?? [];
    return { ...result, numAffectedRows: BigInt(records) - BigInt(duplicates) };
  } catch (error) {
    const violation = constraintViolation(error);
    if (violation?.kind !== "unique") throw error;
    if (skipping === "one row") return { rows: [], numAffectedRows: 0n };
    // The error is what the caller has to get, whatever becomes of this.
    await noteColumns(lease, query, error as object, violation).catch(() => {});
    throw error;
  }
}

async function noteColumns(
  lease: Lease,
  query: OperationNode,
  error: object,
  told: { readonly table?: string; readonly constraint?: string },
): Promise<void> {
  const written = InsertQueryNode.is(query) ? query.into : UpdateQueryNode.is(query) ? query.table : undefined;
  if (!written || !TableNode.is(written)) return;
  const { schema, identifier } = written.table;
  const table = told.table ?? identifier.name;
  const { rows } = await lease.query(
    `select column_name as name from information_schema.statistics
     where table_schema = coalesce(?, database()) and table_name = ? and index_name = ? order by seq_in_index`,
    [schema?.name, table, told.constraint],
  );
  if (rows.length > 0) duplicateKeys.set(error, { table, columns: rows.flatMap(({ name }) => (name as string) ?? []) });
}
