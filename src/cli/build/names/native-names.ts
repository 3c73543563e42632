// Code may depend on the names of its classes and functions, so the bundle is made with esbuild's `keepNames`. That
// redefines each name with a call as the module loads, which a cold start would pay for. This takes the calls out.

import type { AnyNode, Class, Program } from "acorn";
import type { Edit } from "../source-map.ts";
import { type NamingCall, RESERVED, survey, type Use } from "./syntax.ts";

/**
 * Finds the edits that take the calls of esbuild's naming `helper` out of a minified module. A class, or a function at
 * the top level, is declared under its real name instead, unless something else in the module has that name. What
 * `isLibrary` loses its name, but for a subclass, which may be an error that the application tells by name.
 */
export function nativeNames(
  program: Program,
  code: string,
  helper: string,
  isLibrary: (at: number) => boolean,
): Edit[] {
  const { uses, calls } = survey(program, helper);
  const topLevel = new Set(program.body.flatMap(namesDeclaredBy));
  const functions = new Set(program.body.filter(({ type }) => type === "FunctionDeclaration").flatMap(namesDeclaredBy));
  const variables = new Variables(uses);
  const removals: Edit[] = [];
  const removedUses = new Set<number>();

  for (const naming of calls) {
    const { call, value, name, ancestors } = naming;
    if (value.type === "ThisExpression") {
      const owner = ancestors.find(({ type }) => type === "ClassExpression" || type === "ClassDeclaration") as Class;
      const needsName = !isLibrary(call.end - 1) || !!owner.superClass;
      if (!needsName || variables.nameClass(owner, name, topLevel)) removals.push(withoutCall(naming));
    } else if (value.type === "Identifier") {
      if (!isLibrary(call.end - 1) && !(functions.has(value.name) && variables.rename(value.name, name))) continue;
      removals.push(withoutCall(naming));
      removedUses.add(value.start);
    } else {
      const variable = assignedTo(naming);
      const isRenamed = (): boolean => !!variable && topLevel.has(variable) && variables.rename(variable, name);
      if (isLibrary(call.end - 1) || isNamedByKey(naming) || isRenamed()) removals.push(...unwrapped(naming, code));
    }
  }
  return [...removals, ...variables.edits.filter(({ start }) => !removedUses.has(start))];
}

/** Renaming every use of a name, in whatever scope, to one that the module lacks cannot change what it means. */
class Variables {
  readonly edits: Edit[] = [];
  readonly #uses: ReadonlyMap<string, readonly Use[]>;
  readonly #given = new Set<string>();
  readonly #renamed = new Set<Use>();

  constructor(uses: ReadonlyMap<string, readonly Use[]>) {
    this.#uses = uses;
  }

  /** Says whether it could. */
  rename(from: string, to: string, within?: { start: number; end: number }): boolean {
    const all = this.#uses.get(from) ?? [];
    const uses = within ? all.filter(({ start }) => start >= within.start && start < within.end) : all;
    if (uses.some((use) => this.#renamed.has(use)) || !this.#claim(to)) return false;
    for (const use of uses) {
      this.#renamed.add(use);
      this.edits.push({ start: use.start, end: use.end, text: use.spell(to) });
    }
    return true;
  }

  nameClass(owner: Class, name: string, topLevel: ReadonlySet<string>): boolean {
    if (owner.type === "ClassDeclaration")
      return !!owner.id && topLevel.has(owner.id.name) && this.rename(owner.id.name, name);
    if (owner.id) return this.rename(owner.id.name, name, owner);
    if (!this.#claim(name)) return false;
    const afterKeyword = owner.start + "class".length;
    this.edits.push({ start: afterKeyword, end: afterKeyword, text: ` ${name}` });
    return true;
  }

  #claim(name: string): boolean {
    if (!/^[A-Za-z_$][\w$]*$/.test(name) || RESERVED.has(name)) return false;
    if (this.#uses.has(name) || this.#given.has(name)) return false;
    this.#given.add(name);
    return true;
  }
}

function namesDeclaredBy(node: AnyNode): string[] {
  if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") return node.id ? [node.id.name] : [];
  if (node.type !== "VariableDeclaration") return [];
  return node.declarations.flatMap(({ id }) => (id.type === "Identifier" ? id.name : []));
}

function isAnonymous(value: AnyNode): boolean {
  return value.type === "ArrowFunctionExpression" || (value.type === "FunctionExpression" && !value.id);
}

/** The language itself names the function in `{ create: () => {} }`, and in a class's field. */
function isNamedByKey({ call, value, name, ancestors: [parent] }: NamingCall): boolean {
  if (parent?.type !== "Property" && parent?.type !== "PropertyDefinition") return false;
  const { key, computed } = parent;
  const text = key.type === "Literal" ? key.value : key.type === "Identifier" && !computed && key.name;
  return parent.value === call && isAnonymous(value) && text === name && name !== "__proto__";
}

/** The variable that a function without a name of its own would be named after. */
function assignedTo({ value, ancestors: [parent] }: NamingCall): string | undefined {
  if (!isAnonymous(value)) return undefined;
  if (parent?.type === "VariableDeclarator" && parent.id.type === "Identifier") return parent.id.name;
  const isAssignment = parent?.type === "AssignmentExpression" && parent.operator === "=";
  return isAssignment && parent.left.type === "Identifier" ? parent.left.name : undefined;
}

/** For a call whose result nothing uses. */
function withoutCall({ call, ancestors: [parent, holder] }: NamingCall): Edit {
  if (parent?.type === "ExpressionStatement" && holder) {
    const isAlone = holder.type === "StaticBlock" && holder.body.length === 1;
    const { start, end } = isAlone ? holder : parent;
    if (["Program", "BlockStatement", "StaticBlock"].includes(holder.type)) return { start, end, text: "" };
  }
  return { start: call.start, end: call.end, text: "0" };
}

/** Leaves the function that the call was given, in parentheses unless it is sure to need none. */
function unwrapped({ call, value, ancestors: [parent] }: NamingCall, code: string): Edit[] {
  // In the head of a `for`, an `in` would end the declaration.
  const mayHoldIn = value.type === "ArrowFunctionExpression" && /\bin\b/.test(code.slice(value.start, value.end));
  const isValue = (parent?.type === "Property" || parent?.type === "PropertyDefinition") && parent.value === call;
  const isAssigned = parent?.type === "VariableDeclarator" || parent?.type === "AssignmentExpression";
  const isBare = isValue || (isAssigned && !mayHoldIn);
  const [opening, closing] = isBare ? ["", ""] : ["(", ")"];
  return [
    { start: call.start, end: value.start, text: opening },
    { start: value.end, end: call.end, text: closing },
  ];
}
