import {
  type BinaryOperationNode,
  type ColumnUpdateNode,
  type InsertQueryNode,
  type OperationNode,
  OperationNodeTransformer,
  type PrimitiveValueListNode,
  type RootOperationNode,
  type ValueListNode,
  type ValueNode,
  type ValuesNode,
} from "kysely";
import { type ColumnKind, toStored } from "./conversions.ts";
import { kindOf, type Scope, scopeOf } from "./scope.ts";

type KindAt = (index: number) => ColumnKind | undefined;

/** Gives a function that converts the values which a query writes to a declared column, or compares with a date. */
export function createWriter(root: Scope): (query: RootOperationNode) => RootOperationNode {
  // A subquery passes the plugins by itself, and again inside its query.
  const converted = new WeakSet<object>();

  function convert(node: OperationNode, kindAt: KindAt, index = 0): OperationNode {
    if (converted.has(node)) return node;
    const store = (value: unknown, at: number): unknown => {
      const kind = kindAt(at);
      return kind ? toStored(kind, value) : value;
    };
    let changes: object;
    if (node.kind === "ValueNode") {
      changes = { value: store((node as ValueNode).value, index) };
    } else if (node.kind === "PrimitiveValueListNode") {
      changes = { values: (node as PrimitiveValueListNode).values.map(store) };
    } else if (node.kind === "ValueListNode") {
      changes = { values: (node as ValueListNode).values.map((item, at) => convert(item, kindAt, at)) };
    } else if (node.kind === "AndNode") {
      // The two bounds of a `between`.
      const { left, right } = node as OperationNode & Record<"left" | "right", OperationNode>;
      changes = { left: convert(left, kindAt), right: convert(right, kindAt) };
    } else {
      return node;
    }
    const result = { ...node, ...changes };
    converted.add(result);
    return result;
  }

  class Writer extends OperationNodeTransformer {
    #scope = root;

    protected override transformNodeImpl<Node extends OperationNode>(node: Node): Node {
      if (!node.kind.endsWith("QueryNode")) return super.transformNodeImpl(node);
      const outer = this.#scope;
      this.#scope = scopeOf(node, outer);
      const result = super.transformNodeImpl(node);
      this.#scope = outer;
      return result;
    }

    protected override transformInsertQuery(node: InsertQueryNode): InsertQueryNode {
      const insert = super.transformInsertQuery(node);
      if (insert.values?.kind !== "ValuesNode") return insert;
      const kinds = (insert.columns ?? []).map((column) => kindOf(column, this.#scope));
      const rows = (insert.values as ValuesNode).values.map(
        (row) => convert(row, (index) => kinds[index]) as typeof row,
      );
      return { ...insert, values: { ...insert.values, values: rows } as ValuesNode };
    }

    protected override transformColumnUpdate(node: ColumnUpdateNode): ColumnUpdateNode {
      const update = super.transformColumnUpdate(node);
      const kind = kindOf(update.column, this.#scope);
      return kind ? { ...update, value: convert(update.value, () => kind) } : update;
    }

    protected override transformBinaryOperation(node: BinaryOperationNode): BinaryOperationNode {
      const operation = super.transformBinaryOperation(node);
      if (kindOf(operation.leftOperand, this.#scope) !== "date") return operation;
      return { ...operation, rightOperand: convert(operation.rightOperand, () => "date") };
    }
  }

  return (query) => new Writer().transformNode(query);
}
