import type { AnyNode, Function as FunctionNode, ObjectExpression, Program } from "acorn";
import { childrenOf } from "../names/syntax.ts";
import type { EagerOptions } from "./eager-functions.ts";

/** The bodies of the modules that `program` runs as it loads, and the `create` of the beans that they all declare. */
export function callbacksAtTopLevel(program: Program, { namingHelper, isEdgeboot }: EagerOptions): FunctionNode[] {
  function functionIn(node: AnyNode | undefined): FunctionNode | undefined {
    if (namingHelper && node?.type === "CallExpression" && nameIn(node.callee) === namingHelper) {
      return functionIn(node.arguments[0]);
    }
    return node?.type === "ArrowFunctionExpression" || node?.type === "FunctionExpression" ? node : undefined;
  }

  // esbuild wraps a module that `import()` or `require` may reach, as in `var init = once(() => { … })`.
  const unvisited = new Map<string | undefined, FunctionNode>();
  for (const { id, init } of program.body.flatMap((node) => ("declarations" in node ? node.declarations : []))) {
    const body = init?.type === "CallExpression" && init.arguments.length === 1 && functionIn(init.arguments[0]);
    if (body && id.type === "Identifier") unvisited.set(id.name, body);
  }

  const callbacks: FunctionNode[] = [];
  const pending: AnyNode[] = [program];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const called = node.type === "CallExpression" ? nameIn(node.callee) : undefined;
    const module = unvisited.get(called);
    if (module) {
      unvisited.delete(called);
      callbacks.push(module);
      pending.push(module.body);
    }
    const create = node.type === "ObjectExpression" && !isEdgeboot(node.start) && functionIn(eagerCreateIn(node));
    if (create) callbacks.push(create);
    for (const part of certainPartsOf(node)) pending.push(part);
  }
  return callbacks;
}

/** The start calls the `create` of each of the application's beans, but for those that say otherwise. */
function eagerCreateIn({ properties }: ObjectExpression): AnyNode | undefined {
  const options = new Map(properties.flatMap((one) => (one.type === "Property" ? [[nameIn(one.key), one]] : [])));
  const create = options.get("create");
  const isValue = create?.kind === "init" && !create.method;
  return isValue && !options.has("lazy") && !options.has("scope") ? create.value : undefined;
}

/** What runs whenever `node` does. */
function certainPartsOf(node: AnyNode): readonly AnyNode[] {
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "CatchClause":
      return [];
    case "IfStatement":
    case "ConditionalExpression":
      return [node.test];
    case "LogicalExpression":
      return [node.left];
    default:
      return childrenOf(node);
  }
}

function nameIn(node: AnyNode): string | undefined {
  return node.type === "Identifier" ? node.name : undefined;
}
