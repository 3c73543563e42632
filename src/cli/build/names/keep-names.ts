// Code may depend on the names of its classes and functions, so the bundle is made with esbuild's `keepNames`. That
// redefines each name with a call as the module loads, which a cold start would pay for. This takes the calls out.

import { dirname, join } from "node:path";
import { type Identifier, type Program, parse } from "acorn";
import { EDGEBOOT_LIBRARY } from "../../project.ts";
import type { Output } from "../output.ts";
import { MappedCode } from "../source-map.ts";
import { nativeNames } from "./native-names.ts";

/** The helper's declaration, minified. */
const HELPER = /([\w$]+)=\(([\w$]+),([\w$]+)\)=>[\w$]+\(\2,"name",\{value:\3,configurable:!0\}\)/;

const HONO = /[\\/]node_modules[\\/]hono\d?[\\/]/;

/** `outputs` with the same names at less cost. */
export function withCheapNames(outputs: readonly Output[]): Output[] {
  const texts = new Map(
    outputs.flatMap(({ path, contents }) =>
      /\.mjs(\.map)?$/.test(path) ? [[path, Buffer.from(contents).toString()] as const] : [],
    ),
  );
  const programs = new Map([...texts].flatMap(([path, code]) => (path.endsWith(".mjs") ? parsed(path, code) : [])));
  const helpers = findHelpers(programs, texts);

  const changed = new Map<string, string>();
  for (const [path, program] of programs) {
    const helper = helpers.get(path);
    if (!helper) continue;
    const mapped = new MappedCode(path, texts.get(path) as string, texts.get(`${path}.map`) as string);
    const isLibrary = (offset: number): boolean => {
      const source = mapped.sourceAt(offset);
      return source.startsWith(EDGEBOOT_LIBRARY) || HONO.test(source);
    };
    try {
      const { code, map } = mapped.edited(nativeNames(program, mapped.code, helper, isLibrary));
      changed.set(path, code).set(`${path}.map`, map);
    } catch (error) {
      // Generated code may be nested deeper than the call stack. It keeps its calls.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return outputs.map(({ path, contents }) => {
    const text = changed.get(path);
    return { path, contents: text === undefined ? contents : Buffer.from(text) };
  });
}

/** A module in syntax that is newer than the parser keeps its calls. */
function parsed(path: string, code: string): [string, Program][] {
  try {
    return [[path, parse(code, { ecmaVersion: "latest", sourceType: "module" })]];
  } catch {
    return [];
  }
}

/** What each module calls the helper. One declares it, and the others import it from there. */
function findHelpers(programs: ReadonlyMap<string, Program>, texts: ReadonlyMap<string, string>): Map<string, string> {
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
