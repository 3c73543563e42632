import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import type { Plugin } from "esbuild";
import { BootError, bootError, messageOf } from "../../diagnostics/boot-error.ts";
import type { Project } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { bundle, importsFrom, NESTED, oneCopy, REQUIRE_BANNER, standIns } from "./bundler.ts";
import { watchGlobalScope, watchVariables } from "./global-scope.ts";
import { fromThisProcess, sharedLibrary } from "./shared-library.ts";

/** Can be called, constructed, extended and read from, which is all that a module does with an import as it loads. */
const ANYTHING = `
const anything = new Proxy(function () {}, {
  get: (target, key) => (key === "prototype" ? target.prototype : key === Symbol.toPrimitive ? () => "" : key === "then" || key === "__esModule" ? undefined : anything),
  apply: () => anything,
});
module.exports = Object.create(anything);`;

export interface Evaluation {
  readonly modules: readonly Readonly<Record<string, unknown>>[];
  /** The code that ran, unminified, but for Hono's. */
  readonly code: string;
  /** The calls made while loading that Workers would refuse. */
  readonly globalScopeCalls: ReadonlySet<string>;
  /** The values of this process's variables that were read meanwhile. They must not end up in the output. */
  readonly valuesRead: ReadonlySet<string>;
}

/** Imports an application's modules into this process. That only declares values: no bean is created. */
export async function evaluate(
  project: Project,
  target: Target,
  paths: readonly string[],
  external: readonly string[],
): Promise<Evaluation> {
  const imports = paths.map((path, index) => `import * as m${index} from ${JSON.stringify(path)};`);
  const entry = `${imports.join("\n")}\nexport default [${paths.map((_, index) => `m${index}`).join()}];`;
  const isForeign = (specifier: string): boolean =>
    /^(cloudflare|bun|npm|jsr):|^bun$/.test(specifier) || importsFrom(external, specifier);
  const folder = mkdtempSync(join(tmpdir(), "edgeboot-"));
  const file = join(folder, "app.mjs");
  try {
    const { outputFiles } = await bundle(project, target, entry, {
      outfile: file,
      platform: "node",
      target: "node20",
      sourcemap: "inline",
      banner: { js: REQUIRE_BANNER },
      loader: { ".wasm": "empty", ".node": "empty" },
      // So that its tokens are the very ones that this process knows.
      plugins: [
        oneCopy(project, fromThisProcess),
        sharedLibrary,
        standIns("foreign", isForeign, () => ANYTHING),
        tolerateMissing,
      ],
    });
    const code = outputFiles[0]?.text ?? "";
    writeFileSync(file, code);
    process.setSourceMapsEnabled(true);
    const globalScopeCalls = new Set<string>();
    const valuesRead = new Set<string>();
    const load = () => watchVariables(() => import(pathToFileURL(file).href), valuesRead);
    const loaded = await watchGlobalScope(load, globalScopeCalls);
    return { modules: loaded.default, code: ownModulesOf(code), globalScopeCalls, valuesRead };
  } catch (error) {
    if (error instanceof BootError) throw error;
    // The application's own imports are bundled, so this is a peer that an entry point of edgeboot needs.
    const [, missing] = /^Cannot find package '([^']+)'/.exec(messageOf(error)) ?? [];
    if (missing) {
      const description = `The application needs the package ${missing}, which is not installed.`;
      throw bootError("EB_PACKAGE_MISSING", description, `Run npm install ${missing}.`);
    }
    throw bootError(
      "EB_APP_INVALID",
      `The application threw while its modules were loaded: ${messageOf(error)}`,
      "Let modules only declare things, and move that work into a bean's create.",
      {},
      error,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** esbuild heads each module with its path. What precedes the first is its helpers, and the source map ends it all. */
function ownModulesOf(bundled: string): string {
  const [, ...modules] = bundled.split(/^(?=\/\/[ #])/m);
  return modules.filter((module) => !/^\/\/(# sourceMappingURL| .*\/hono\d?\/dist\/)/.test(module)).join("");
}

/** Whether a package may be missing is not known before the conditions are. The real build reports those that may not. */
const tolerateMissing: Plugin = {
  name: "tolerate-missing",
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
      if (pluginData === NESTED || kind === "require-call") return undefined;
      const found = await build.resolve(path, { kind, resolveDir, importer, pluginData: NESTED });
      return found.errors.length ? { path, namespace: "foreign" } : undefined;
    });
  },
};
