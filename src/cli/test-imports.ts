// Vitest runs an application's modules with no build, so what edgeboot.build.json says of imports is done here again.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { subjectOf } from "./build/inspect.ts";
import { typeOfImport } from "./build/rules.ts";
import type { BundleSettings } from "./build/settings.ts";
import { type Project, readText } from "./project.ts";
import { targetNamed } from "./targets/index.ts";

/** What a Vite plugin resolves an import with. */
export interface Resolver {
  resolve(specifier: string, importer?: string): Promise<{ readonly id: string } | null>;
}

/** With an ending of its own, so that no other plugin takes it for the file. */
const FILE_ID = /^\0edgeboot:(\w+):(.*)\.js$/s;

/** Those of every target. Wrangler's own `alias` and `define` are for Workers alone. */
export function settingsForTests(project: Project): BundleSettings {
  return subjectOf(project, targetNamed("node"), [], {}).settings;
}

export class TestImports {
  readonly #project: Project;
  readonly #settings: BundleSettings;
  readonly #isInWorkerd: boolean;

  constructor(project: Project, settings: BundleSettings, isInWorkerd: boolean) {
    this.#project = project;
    this.#settings = settings;
    this.#isInWorkerd = isInWorkerd;
  }

  /** The id of an import that has an alias or a rule. */
  async resolve(vite: Resolver, specifier: string, importer: string | undefined): Promise<string | undefined> {
    const { alias, rules } = this.#settings;
    if (Object.hasOwn(alias, specifier)) {
      return (await vite.resolve(alias[specifier] as string, resolve(this.#project.root, "package.json")))?.id;
    }
    const type = importer && typeOfImport(rules, specifier);
    // workerd compiles no WebAssembly from bytes, and Cloudflare's plugin hands it the file.
    if (!type || (type === "CompiledWasm" && this.#isInWorkerd)) return undefined;
    const found = await vite.resolve(specifier.replace(/\?\w*$/, ""), importer);
    return found ? `\0edgeboot:${type}:${found.id.replace(/\?.*/s, "")}.js` : undefined;
  }

  /** The module for an id that `resolve` has given to a file. */
  load(id: string): { readonly file: string; readonly code: string } | undefined {
    const [, type, file] = FILE_ID.exec(id) ?? [];
    if (!file) return undefined;
    if (type === "Text") return { file, code: `export default ${JSON.stringify(readText(file))};` };
    const bytes = `Uint8Array.from(atob("${readFileSync(file, "base64")}"), (byte) => byte.charCodeAt(0))`;
    return {
      file,
      code: `export default ${type === "Data" ? `${bytes}.buffer` : `new WebAssembly.Module(${bytes})`};`,
    };
  }
}
