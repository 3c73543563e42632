import { dirname, join } from "node:path";
import type { Identifier, Program } from "acorn";

/** The declaration of esbuild's function that gives a name, minified. */
const HELPER = /([\w$]+)=\(([\w$]+),([\w$]+)\)=>[\w$]+\(\2,"name",\{value:\3,configurable:!0\}\)/;

/** What each module calls the helper. One declares it, and the others import it from there. */
export function findNamingHelpers(
  programs: ReadonlyMap<string, Program>,
  texts: ReadonlyMap<string, string>,
): Map<string, string> {
  const helpers = new Map<string, string>();
  const exported = new Set<string>();
  for (const [path, { body }] of programs) {
    const code = texts.get(path) as string;
    // esbuild's helpers come before any module, so a copy inside a package is not the first.
    const declarations = body.flatMap((node) => (node.type === "VariableDeclaration" ? node.declarations : []));
    const helper = declarations
      .map(({ start, end }) => HELPER.exec(code.slice(start, Math.min(end, start + 80))))
      .find((match) => match?.index === 0)?.[1];
    if (!helper) continue;
    helpers.set(path, helper);
    for (const specifier of body.flatMap((node) => (node.type === "ExportNamedDeclaration" ? node.specifiers : []))) {
      if ((specifier.local as Identifier).name === helper)
        exported.add(`${path}#${(specifier.exported as Identifier).name}`);
    }
  }
  for (const [path, { body }] of programs) {
    for (const { source, specifiers } of body.filter((node) => node.type === "ImportDeclaration")) {
      const from = join(dirname(path), String(source.value));
      for (const specifier of specifiers.filter((one) => one.type === "ImportSpecifier")) {
        if (exported.has(`${from}#${(specifier.imported as Identifier).name}`)) helpers.set(path, specifier.local.name);
      }
    }
  }
  return helpers;
}
