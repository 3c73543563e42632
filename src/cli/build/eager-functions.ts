// V8 reads a function twice: quickly as its module loads, and again to compile it at its first call. One that stands in
// parentheses is compiled at once. So the functions that a start is all but sure to call are put in parentheses. A wrong
// guess costs a little time, and changes nothing else.

import type {
  AnyNode,
  CallExpression,
  FunctionDeclaration,
  Function as FunctionNode,
  ObjectExpression,
  Program,
} from "acorn";
import { childrenOf } from "./names/syntax.ts";
import type { Edit, Move } from "./source-map.ts";

export interface EagerOptions {
  /** esbuild's function that gives a name, whose calls are no use of a function. */
  readonly namingHelper: string | undefined;
  /** Whether the module is only loaded by whoever is about to call its exports. */
  readonly isOnDemand: boolean;
  /** Where the module's own code begins. */
  readonly top: number;
  isEdgeboot(offset: number): boolean;
}

export function eagerFunctions(program: Program, options: EagerOptions): { edits: Edit[]; moves: Move[] } {
  const { functions, callbacks } = new CertainPath(program, options);
  const declarations = [...functions].filter(
    (one): one is FunctionDeclaration => one.type === "FunctionDeclaration" && options.isEdgeboot(one.id?.start ?? 0),
  );
  return {
    edits: [...[...callbacks].flatMap(inParentheses), ...declarations.flatMap(asVariable)],
    // A declared function can be called from the module's first statement on.
    moves: declarations.map(({ start, end }) => ({ start, end, to: options.top })),
  };
}

function inParentheses({ start, end }: FunctionNode): Edit[] {
  return [
    { start, end: start, text: "(" },
    { start: end, end, text: ")" },
  ];
}

/** `function f() {}` becomes `var f = (function () {});`. */
function asVariable({ start, end, id, async, generator }: FunctionDeclaration): Edit[] {
  return [
    { start, end: id.start, text: "var " },
    { start: id.end, end: id.end, text: `=(${async ? "async " : ""}function${generator ? "*" : ""}` },
    { start: end - 1, end, text: "});" },
  ];
}

/**
 * Follows a module's top level into all that it refers to outside a branch, a `throw` or a `catch`. A variable goes by
 * its name, which the minifier has kept apart from all inner ones, and a member stands for every method of that name.
 */
class CertainPath {
  readonly functions = new Set<FunctionNode>();
  /** Those of them that are the bodies of modules, or that create beans. */
  readonly callbacks = new Set<FunctionNode>();

  readonly #options: EagerOptions;
  readonly #pending: AnyNode[];
  /** `f` for a variable, `f()` for a call of it, and `.f` for a member. */
  readonly #used = new Set<string>();
  readonly #waiting = new Map<string, (() => void)[]>();

  constructor(program: Program, options: EagerOptions) {
    this.#options = options;
    for (const node of program.body) {
      if (node.type === "FunctionDeclaration") this.#onUse(node.id.name, () => this.#enter(node));
      if (node.type !== "VariableDeclaration") continue;
      for (const { id, init } of node.declarations) if (id.type === "Identifier" && init) this.#declare(id.name, init);
    }
    this.#pending = [program];
    for (let node = this.#pending.pop(); node; node = this.#pending.pop()) {
      for (const part of this.#certainPartsOf(node)) if (part) this.#pending.push(part);
    }
  }

  #declare(name: string, value: AnyNode): void {
    const own = this.#functionIn(value);
    if (own) this.#onUse(name, () => this.#enter(own));
    else if (value.type === "CallExpression") {
      // As esbuild wraps a module that `import()` or `require` may reach.
      const wrapped = value.arguments.length === 1 && this.#functionIn(value.arguments[0]);
      if (wrapped) this.#onUse(`${name}()`, () => this.#enterCallback(wrapped));
    }
  }

  #certainPartsOf(node: AnyNode): readonly (AnyNode | null | undefined)[] {
    switch (node.type) {
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
      case "ThrowStatement":
      case "CatchClause":
      case "ImportDeclaration":
        return [];
      case "ExportNamedDeclaration":
        return this.#options.isOnDemand ? node.specifiers : [];
      case "IfStatement":
      case "ConditionalExpression":
        return [node.test];
      case "LogicalExpression":
        return [node.left];
      case "VariableDeclarator":
        return [node.init];
      case "Identifier":
        this.#use(node.name);
        return [];
      case "MemberExpression":
        if (!node.computed) this.#use(memberOf(node.property));
        break;
      case "CallExpression":
        if (this.#isNaming(node)) return node.arguments.filter(({ type }) => type !== "Identifier");
        if (node.callee.type === "Identifier") this.#use(`${node.callee.name}()`);
        break;
      case "ObjectExpression":
        this.#noteBeanOptions(node);
        break;
      case "MethodDefinition":
      case "Property": {
        const method = this.#functionIn(node.value);
        // One that only gives a variable is how esbuild lists a module's exports.
        if (!method || method.body.type === "Identifier") break;
        if (node.kind === "constructor") this.#enter(method);
        else this.#onUse(memberOf(node.key), () => this.#enter(method));
      }
    }
    return childrenOf(node);
  }

  /** The start calls the `create` of each of the application's beans, but for those that say otherwise. */
  #noteBeanOptions({ properties, start }: ObjectExpression): void {
    const options = new Map(properties.flatMap((one) => (one.type === "Property" ? [[memberOf(one.key), one]] : [])));
    const create = options.get(".create");
    if (!create || create.method || create.kind !== "init" || options.has(".lazy") || options.has(".scope")) return;
    const callback = this.#functionIn(create.value);
    if (callback && !this.#options.isEdgeboot(start)) this.#enterCallback(callback);
  }

  #functionIn(node: AnyNode | undefined): FunctionNode | undefined {
    if (node?.type === "CallExpression" && this.#isNaming(node)) return this.#functionIn(node.arguments[0]);
    return node?.type === "ArrowFunctionExpression" || node?.type === "FunctionExpression" ? node : undefined;
  }

  #isNaming({ callee }: CallExpression): boolean {
    return callee.type === "Identifier" && callee.name === this.#options.namingHelper;
  }

  #enterCallback(callback: FunctionNode): void {
    this.callbacks.add(callback);
    this.#enter(callback);
  }

  #enter(entered: FunctionNode): void {
    if (this.functions.has(entered)) return;
    this.functions.add(entered);
    this.#pending.push(entered.body);
  }

  #onUse(name: string, action: () => void): void {
    if (this.#used.has(name)) action();
    else if (this.#waiting.has(name)) this.#waiting.get(name)?.push(action);
    else this.#waiting.set(name, [action]);
  }

  #use(name: string): void {
    this.#used.add(name);
    for (const action of this.#waiting.get(name) ?? []) action();
    this.#waiting.delete(name);
  }
}

function memberOf(key: AnyNode): string {
  return `.${"name" in key ? key.name : ""}`;
}
