// V8 reads a function twice: quickly as its module loads, and again to compile it at its first call. One that stands in
// parentheses is compiled at once. So the functions that a start is all but sure to call are put in parentheses. A wrong
// guess costs a little time, and changes nothing else.

import type {
  AnyNode,
  ClassBody,
  FunctionDeclaration,
  Function as FunctionNode,
  MethodDefinition,
  Program,
  Property,
} from "acorn";
import { childrenOf, RESERVED } from "../names/syntax.ts";
import type { Edit, Move } from "../source-map.ts";
import { callbacksAtTopLevel } from "./top-level.ts";

export interface EagerOptions {
  /** esbuild's function that gives a name to another. */
  readonly namingHelper: string | undefined;
  /** Where the module's own code begins. */
  readonly top: number;
  isEdgeboot(offset: number): boolean;
  /** Whether the function that begins there is one of edgeboot's that a start calls. */
  isCalled(offset: number): boolean;
}

export function eagerFunctions(program: Program, options: EagerOptions): { edits: Edit[]; moves: Move[] } {
  const { top, isCalled } = options;
  const declarations = program.body.filter(
    (node): node is FunctionDeclaration => node.type === "FunctionDeclaration" && isCalled(node.id.start),
  );
  const edits = [...callbacksAtTopLevel(program, options).flatMap(inParentheses), ...declarations.flatMap(asVariable)];

  const visit = (node: AnyNode): void => {
    if (node.type === "ClassBody") edits.push(...methodsToMove(node, options).flatMap(asMember));
    if (isMethod(node)) {
      if (node.type === "Property" && isCalled(node.key.start) && isPlain(node)) edits.push(...asProperty(node));
      childrenOf(node.value).forEach(visit);
      return;
    }
    const isExpression = node.type === "ArrowFunctionExpression" || node.type === "FunctionExpression";
    if (isExpression && isCalled(node.start)) edits.push(...inParentheses(node));
    childrenOf(node).forEach(visit);
  };
  visit(program);

  // A declared function can be called from the module's first statement on.
  return { edits, moves: declarations.map(({ start, end }) => ({ start, end, to: top })) };
}

type Method = (MethodDefinition | Property) & { readonly value: FunctionNode };

/** Constructors and accessors included. */
function isMethod(node: AnyNode): node is Method {
  return node.type === "MethodDefinition" || (node.type === "Property" && (node.method || node.kind !== "init"));
}

/** Whether a function under the same name can do all that it does. */
function isPlain({ kind, computed, key, value }: Method): boolean {
  const isSuper = ({ type }: AnyNode): boolean => type === "Super";
  return (kind === "method" || kind === "init") && !computed && "name" in key && !contains(value, isSuper);
}

/** A function that is assigned to a member has to state its name, which then hides any variable of that name. */
function canStateName(method: Method): boolean {
  const name = nameOf(method);
  return !RESERVED.has(name) && !contains(method.value, (node) => node.type === "Identifier" && node.name === name);
}

/** A method is no longer there from the first, so nothing may need it while the class or its fields are set up. */
function methodsToMove({ body }: ClassBody, { isCalled }: EagerOptions): Method[] {
  if (body.some((member) => member.type === "PropertyDefinition" && member.static)) return [];
  return body.filter(
    (member): member is MethodDefinition =>
      member.type === "MethodDefinition" &&
      !member.static &&
      isCalled(member.key.start) &&
      isPlain(member) &&
      (member.key.type === "PrivateIdentifier" ? !body.some(setsFieldFromThis) : canStateName(member)),
  );
}

function setsFieldFromThis(member: AnyNode): boolean {
  if (member.type !== "PropertyDefinition" || !member.value) return false;
  const isThis = ({ type }: AnyNode): boolean => type === "ThisExpression";
  return member.value.type !== "ArrowFunctionExpression" && contains(member.value, isThis);
}

function contains(node: AnyNode, matches: (node: AnyNode) => boolean): boolean {
  return matches(node) || childrenOf(node).some((child) => contains(child, matches));
}

function inParentheses({ start, end }: FunctionNode): Edit[] {
  return [
    { start, end: start, text: "(" },
    { start: end, end, text: ")" },
  ];
}

/** `function f() {}` becomes `var f = (function () {});`. */
function asVariable(declaration: FunctionDeclaration): Edit[] {
  const { start, end, id } = declaration;
  return [
    { start, end: id.start, text: "var " },
    { start: id.end, end: id.end, text: `=(${keywordOf(declaration)}` },
    { start: end - 1, end, text: "});" },
  ];
}

/** `{ f() {} }` becomes `{ f: (function () {}) }`. */
function asProperty(method: Method): Edit[] {
  return rewritten(method, `${nameOf(method)}:(${keywordOf(method.value)}`, ")");
}

/** `#f() {}` becomes a field. `f() {}` is assigned over an empty method, which keeps it from being enumerable. */
function asMember(method: Method): Edit[] {
  const name = nameOf(method);
  const keyword = keywordOf(method.value);
  return method.key.type === "PrivateIdentifier"
    ? rewritten(method, `#${name}=(${keyword}`, ");")
    : rewritten(method, `${name}(){}static{this.prototype.${name}=(${keyword} ${name}`, ")}");
}

/** `head` replaces all before the parameters, and `tail` follows the body. */
function rewritten({ start, end, value }: Method, head: string, tail: string): Edit[] {
  return [
    { start, end: value.start, text: head },
    { start: end - 1, end, text: `}${tail}` },
  ];
}

function nameOf({ key }: Method): string {
  return (key as { name: string }).name;
}

function keywordOf({ async, generator }: FunctionNode): string {
  return `${async ? "async " : ""}function${generator ? "*" : ""}`;
}
