// Vitest runs an application's modules with no build, so what edgeboot.build.json says of imports is done here again.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { subjectOf } from "./build/inspect.ts";
import { isCodeFor, typeOfImport } from "./build/rules.ts";
import type { BundleSettings } from "./build/settings.ts";
import { type Project, readText } from "./project.ts";
import { targetNamed } from "./targets/index.ts";

/** What a Vite plugin resolves an import with. */
export interface Resolver {
  resolve(specifier: string, importer?: string): Promise<{ readonly id: string } | null>;
}

/** The file's path, by which Vitest watches it. The query keeps other plugins from taking it for an asset. */
const FILE_ID = /^(.*)\?edgeboot=(\w+)&lang\.js$/s;

/** Those of every target. Wrangler's own `alias` and `define` are for Workers alone. */
function settingsForTests(project: Project): BundleSettings {
  return subjectOf(project, targetNamed("node"), [], {}).settings;
}

/** The test's `own` defines win. Vitest would make a variable of one in `env`, and so turn `false` into a text. */
export function definesForTests(project: Project, own: object = {}): Record<string, string> {
  const isWanted = (name: string): boolean => !Object.hasOwn(own, name) && !/^(process|import\.meta)\.env\./.test(name);
  return Object.fromEntries(Object.entries(settingsForTests(project).define).filter(([name]) => isWanted(name)));
}

export class TestImports {
  readonly #project: Project;
  readonly #settings: BundleSettings;
  readonly #isInWorkerd: boolean;

  constructor(project: Project, isInWorkerd: boolean) {
    this.#project = project;
    this.#settings = settingsForTests(project);
    this.#isInWorkerd = isInWorkerd;
  }

  /** The id of an import that has an alias or a rule. */
  async resolve(vite: Resolver, specifier: string, importer: string | undefined): Promise<string | undefined> {
    const { alias, rules } = this.#settings;
    if (Object.hasOwn(alias, specifier)) {
      return (await vite.resolve(alias[specifier] as string, join(this.#project.root, "package.json")))?.id;
    }
    const type = importer && typeOfImport(rules, specifier);
    // workerd compiles no WebAssembly from bytes, and Cloudflare's plugin hands it the file.
    if (!type || (type === "CompiledWasm" && this.#isInWorkerd)) return undefined;
    const found = await vite.resolve(specifier.replace(/\?\w*$/, ""), importer);
    const file = found?.id.replace(/\?.*/s, "");
    return file && !isCodeFor(specifier, file) ? `${file}?edgeboot=${type}&lang.js` : undefined;
  }

  /** The module for an id that `resolve` has given to a file. */
  load(id: string): string | undefined {
    const [, file, type] = FILE_ID.exec(id) ?? [];
    if (!file) return undefined;
    if (type === "Text") return `export default ${JSON.stringify(readText(file))};`;
    const bytes = `Uint8Array.from(atob("${readFileSync(file, "base64")}"), (byte) => byte.charCodeAt(0))`;
    return `export default ${type === "Data" ? `${bytes}.buffer` : `new WebAssembly.Module(${bytes})`};`;
  }
}
