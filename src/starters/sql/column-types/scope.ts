// Follows a query's names back to the columns that were declared, through aliases, subqueries and `with`.

import type {
  AggregateFunctionNode,
  AliasNode,
  BinaryOperationNode,
  CaseNode,
  ColumnNode,
  FunctionNode,
  IdentifierNode,
  OperationNode,
  OperatorNode,
  ParensNode,
  ReferenceNode,
  SelectQueryNode,
  TableNode,
  UnaryOperationNode,
} from "kysely";
import type { ColumnKind } from "./conversions.ts";

/** By `keyOf` their names. One of no declared kind is there too if it is known, so that it can hide another. */
export type Columns = ReadonlyMap<string, ColumnKind | undefined>;

export interface Scope {
  /** The tables that can be named: the declared ones, and those of a `with`. */
  readonly tables: ReadonlyMap<string, Columns>;
  /** Those that the query reads or writes, by alias. */
  readonly sources: ReadonlyMap<string, Columns>;
  readonly outer?: Scope;
}

/** The parts that select, insert, update and delete have between them. */
type Query = Partial<Omit<SelectQueryNode, "kind">> & {
  readonly into?: OperationNode;
  readonly table?: OperationNode;
  readonly using?: { readonly tables: readonly OperationNode[] };
  readonly returning?: Pick<SelectQueryNode, "selections">;
};

const COMPARISON = /^(=|==|!=|<>|[<>]=?|(not )?(in|i?like|between)|is( not)?( distinct from)?)$/;

/** The same for `createdAt` and `created_at`, so that `CamelCasePlugin` may come before or after. */
export function keyOf(name: string): string {
  return name.replaceAll("_", "").toLowerCase();
}

export function scopeOf(node: OperationNode, outer: Scope): Scope {
  const { with: common, from, joins = [], into, table, using } = node as Query;
  const sources = new Map<string, Columns>();
  const scope = { tables: outer.tables, sources, outer };
  for (const { name, expression } of common?.expressions ?? []) {
    const columns = [...resultsOf(expression, scope)];
    const renamed = name.columns?.map(({ column }, index) => [keyOf(column.name), columns[index]?.[1]] as const);
    scope.tables = new Map(scope.tables).set(nameOf(name.table), new Map(renamed ?? columns));
  }
  for (const source of [
    into,
    table,
    ...(from?.froms ?? []),
    ...(using?.tables ?? []),
    ...joins.map((join) => join.table),
  ]) {
    const inner = source?.kind === "AliasNode" ? (source as AliasNode).node : source;
    if (!source || !inner) continue;
    const columns = inner.kind === "TableNode" ? scope.tables.get(nameOf(inner)) : resultsOf(inner, scope);
    sources.set(nameOf(source), columns ?? new Map());
  }
  return scope;
}

/** The columns of the rows that a query gives. */
export function resultsOf(node: OperationNode, outer: Scope): Columns {
  const results = new Map<string, ColumnKind | undefined>();
  const { selections = (node as Query).returning?.selections } = node as Query;
  if (!selections) return results;
  const scope = scopeOf(node, outer);
  for (const { selection } of selections) {
    const { column, table } = selection as ReferenceNode;
    if (selection.kind === "SelectAllNode" || column?.kind === "SelectAllNode") {
      const sources = table ? [scope.sources.get(nameOf(table)) ?? []] : scope.sources.values();
      for (const columns of sources) for (const [name, kind] of columns) results.set(name, kind);
    } else {
      results.set(nameOf(selection), kindOf(selection, scope));
    }
  }
  return results;
}

export function kindOf(node: OperationNode | undefined, scope: Scope): ColumnKind | undefined {
  switch (node?.kind) {
    case "AliasNode":
    case "ParensNode":
      return kindOf((node as AliasNode | ParensNode).node, scope);
    case "ColumnNode":
    case "ReferenceNode":
      return lookUp(nameOf(node), (node as ReferenceNode).table, scope);
    case "SelectQueryNode":
      return [...resultsOf(node, scope).values()][0];
    case "AggregateFunctionNode": {
      const { func, aggregated } = node as AggregateFunctionNode;
      const kind = kindOf(aggregated[0], scope);
      if (func === "avg" || (func === "sum" && kind === "number")) return "number";
      return func === "min" || func === "max" ? kind : undefined;
    }
    case "FunctionNode": {
      const { func, arguments: given } = node as FunctionNode;
      return func === "coalesce" ? given.map((one) => kindOf(one, scope)).find(Boolean) : undefined;
    }
    case "CaseNode":
      return (node as CaseNode).when?.map(({ result }) => kindOf(result, scope)).find(Boolean);
    case "AndNode":
    case "OrNode":
      return "boolean";
    case "UnaryOperationNode":
      return /^(not|(not )?exists)$/.test(operatorOf(node as UnaryOperationNode)) ? "boolean" : undefined;
    case "BinaryOperationNode":
      return COMPARISON.test(operatorOf(node as BinaryOperationNode)) ? "boolean" : undefined;
    default:
      return undefined;
  }
}

function lookUp(name: string, table: TableNode | undefined, scope: Scope): ColumnKind | undefined {
  if (!table) return [...scope.sources.values()].find((columns) => columns.has(name))?.get(name);
  const columns = scope.sources.get(nameOf(table));
  return columns ? columns.get(name) : scope.outer && lookUp(name, table, scope.outer);
}

function operatorOf({ operator }: BinaryOperationNode | UnaryOperationNode): string {
  return (operator as OperatorNode).operator ?? "";
}

function nameOf(node: OperationNode): string {
  switch (node.kind) {
    case "IdentifierNode":
      return keyOf((node as IdentifierNode).name);
    case "AliasNode":
      return nameOf((node as AliasNode).alias);
    case "TableNode":
      return nameOf((node as TableNode).table.identifier);
    case "ColumnNode":
    case "ReferenceNode":
      return nameOf((node as ColumnNode | ReferenceNode).column);
    default:
      return "";
  }
}
