import type { AnyNode, CallExpression, Identifier, Program } from "acorn";

/** Words that a module cannot give to a variable. */
export const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield async of`.split(/\s+/),
);

/** A place where a variable is declared or used. */
export interface Use {
  readonly start: number;
  readonly end: number;
  /** What has to stand there for the variable to be called `name`. */
  spell(name: string): string;
}

/** A call with a value and a string, as in `keep(class {}, "Links")`. */
export interface NamingCall {
  readonly call: CallExpression;
  readonly value: AnyNode;
  readonly name: string;
  /** From the call's parent up to the program. */
  readonly ancestors: readonly AnyNode[];
}

/** Finds the uses of every variable, by name and in any scope, and the calls of `helper`. */
export function survey(program: Program, helper: string): { uses: Map<string, Use[]>; calls: NamingCall[] } {
  const uses = new Map<string, Use[]>();
  const calls: NamingCall[] = [];
  const path: AnyNode[] = [];
  const note = ({ name, start, end }: Identifier, spell: Use["spell"] = (to) => to): void => {
    if (!uses.has(name)) uses.set(name, []);
    uses.get(name)?.push({ start, end, spell });
  };

  const visit = (node: AnyNode): void => {
    if (node.type === "Identifier") {
      note(node);
      return;
    }
    if (node.type === "ImportSpecifier" || node.type === "ExportSpecifier") {
      const local = node.local as Identifier;
      const isShort = local.start === node.start && local.end === node.end;
      const long = (to: string) =>
        node.type === "ImportSpecifier" ? `${local.name} as ${to}` : `${to} as ${local.name}`;
      note(local, isShort ? long : undefined);
      return;
    }
    if (node.type === "Property" && node.shorthand) {
      const key = node.key as Identifier;
      note(key, (to) => `${key.name}:${to}`);
      if (node.value.type === "AssignmentPattern") visitBelow(node.value, [node.value.right]);
      return;
    }
    if (node.type === "CallExpression" && node.callee.type === "Identifier" && node.callee.name === helper) {
      const [value, name] = node.arguments;
      if (value && name?.type === "Literal" && typeof name.value === "string") {
        calls.push({ call: node, value, name: name.value, ancestors: path.toReversed() });
      }
    }
    visitBelow(node, childrenOf(node));
  };
  const visitBelow = (node: AnyNode, children: readonly AnyNode[]): void => {
    path.push(node);
    for (const child of children) visit(child);
    path.pop();
  };

  visit(program);
  return { uses, calls };
}

/** Without those that are names of something else than a variable. */
export function childrenOf(node: AnyNode): AnyNode[] {
  const isReExport = node.type === "ExportAllDeclaration" || (node.type === "ExportNamedDeclaration" && node.source);
  if (isReExport || node.type === "MetaProperty" || node.type === "ImportAttribute") return [];
  const children: AnyNode[] = [];
  for (const [field, value] of Object.entries(node)) {
    if (typeof value !== "object" || value === null || field === "label") continue;
    if ((field === "key" || field === "property") && !(node as { computed?: boolean }).computed) continue;
    for (const child of Array.isArray(value) ? value : [value]) if (child?.type) children.push(child);
  }
  return children;
}
