import { type BinaryOperationNode, OperatorNode, PrimitiveValueListNode, ValueListNode } from "kysely";

/** What `in ()` or `not in ()` comes to. SQLite takes those, and to the servers they are a syntax error. */
export function outcomeOfEmptyList({ operator, rightOperand: list }: BinaryOperationNode): string | undefined {
  const isEmpty = (PrimitiveValueListNode.is(list) || ValueListNode.is(list)) && list.values.length === 0;
  if (!isEmpty || !OperatorNode.is(operator)) return undefined;
  return operator.operator === "in" ? "(1 = 0)" : operator.operator === "not in" ? "(1 = 1)" : undefined;
}
