import { join } from "node:path";
import process from "node:process";
import { transform } from "esbuild";
import { convertPathToPattern } from "tinyglobby";
import { printable } from "../diagnostics/text.ts";
import { collectFiles } from "./build/collect-files.ts";
import { generateAdditions, generatePlans } from "./build/generate.ts";
import { inspect } from "./build/inspect.ts";
import { describePlans, planDeployments } from "./build/plans/deployments.ts";
import { isSource } from "./dev/watcher.ts";
import { displayPath, findProject, findUp, type Project, readText } from "./project.ts";
import type { Target } from "./targets/target.ts";
import { workersTarget } from "./targets/workers.ts";
import { definesForTests, type Resolver, TestImports } from "./test-imports.ts";

export interface EdgebootPluginOptions {
  /** The folder of `application.yml`. The default is Vite's root. */
  readonly root?: string;
  /** The application's module, from the root. The default is `src/app.ts`. */
  readonly app?: string;
  /** As `edgeboot build --include`. */
  readonly include?: readonly string[];
  /** With `d1`, the SQLite database of every test has D1's limits, and no interactive transactions. */
  readonly database?: "d1" | "sqlite";
}

interface EnvironmentOptions {
  readonly optimizeDeps?: { readonly noDiscovery?: boolean };
}

interface OptimizerAdditions {
  entries: string[];
  include: string[];
}

interface HotContext<Module> {
  readonly environment: { readonly moduleGraph: { getModuleById(id: string): Module | undefined } };
}

/** The part of Vite's plugin type that is used, so that Vite need not be installed for its types. */
export interface EdgebootPlugin {
  readonly name: string;
  readonly enforce: "pre";
  config(config: { readonly root?: string; readonly define?: object }): { define: Record<string, string> } | undefined;
  configEnvironment(
    name: string,
    options: EnvironmentOptions,
  ): Promise<{ optimizeDeps: OptimizerAdditions } | undefined>;
  hotUpdate<Module>(this: HotContext<Module>, update: { file: string; modules: Module[] }): Module[] | undefined;
  configResolved(config: {
    readonly root: string;
    readonly command?: string;
    readonly plugins?: readonly { readonly name: string }[];
  }): void;
  resolveId(this: Resolver, specifier: string, importer: string | undefined): Promise<string | undefined>;
  load(
    this: { addWatchFile(path: string): void; warn(message: string): void; info?(message: string): void },
    id: string,
  ): Promise<string | undefined>;
  transform(code: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

/** Marks the application's module as it was written. Its plain path gives it with the build's additions. */
const DECLARED = "?edgeboot-declared";

/** Vite resolves with none of the export conditions that the build derives from a Wrangler config. */
const target: Target = { ...workersTarget, conditions: undefined };

const MAY_HOLD_DECORATOR = /(^|[;{}]|\bexport|\bdefault)\s*@[\w$(]/m;

/**
 * Gives Vitest and Cloudflare's Vite plugin what `edgeboot build` gives a bundle: the scan, starters from packages, the
 * config files and decorators. Tests also get the build's rules for imports, and a Worker that Vite builds its plans.
 *
 * @example
 * export default defineConfig({ plugins: [edgeboot()] });
 */
export function edgeboot(options: EdgebootPluginOptions = {}): EdgebootPlugin {
  let project: Project | undefined;
  let isBuild = false;
  let testImports: TestImports | undefined;
  const slashed = (path: string): string => path.replaceAll("\\", "/");

  return {
    name: "edgeboot",
    enforce: "pre",
    config({ root = process.cwd(), define }) {
      project = findProject({ root, ...options });
      return project && process.env.VITEST ? { define: definesForTests(project, define) } : undefined;
    },

    // A Worker's packages are bundled ahead, from the imports that Vite finds in the files. One that turns up only in
    // the generated code would have them bundled again in the middle of the start, which ends it.
    async configEnvironment(name, { optimizeDeps }) {
      if (!project || name === "client" || optimizeDeps?.noDiscovery !== false) return undefined;
      // Loading the module reports what is wrong with it.
      const additions = (await inspect(project, target).catch(() => undefined))?.additions.values() ?? [];
      const modules = new Set([...additions].flat().map(({ module }) => convertPathToPattern(module)));
      return { optimizeDeps: { entries: [...modules], include: ["edgeboot/packaging"] } };
    },

    // Nothing imports a new module or a new migration yet, so Vite would not know what it changes.
    hotUpdate({ file, modules }) {
      if (!project || !isSource(displayPath(file, project.root))) return undefined;
      const app = this.environment.moduleGraph.getModuleById(slashed(project.app));
      return app && [...new Set([...modules, app])];
    },

    configResolved({ root = process.cwd(), command, plugins = [] }) {
      isBuild = command === "build";
      project = findProject({ root, ...options });
      if (!project || !process.env.VITEST) return;
      const isInWorkerd = plugins.some(({ name }) => name.startsWith("@cloudflare/vitest"));
      testImports = new TestImports(project, isInWorkerd);
    },

    async resolveId(specifier, importer) {
      return testImports?.resolve(this, specifier, importer);
    },

    async load(id) {
      const imported = testImports?.load(id);
      if (imported) return imported;
      if (!project || id !== slashed(project.app)) return undefined;
      const inspection = await inspect(project, target);
      const files = await collectFiles({ ...inspection, isDevelopment: !isBuild }, options.include ?? []);
      if (isBuild) for (const warning of files.warnings) this.warn(warning);
      for (const path of files.places) this.addWatchFile(join(project.root, path));
      const environments = inspection.wrangler?.all;
      const plans = isBuild && environments ? await planDeployments(inspection, files, environments) : undefined;
      if (plans) this.info?.(printable(describePlans(plans)));
      const specifierOf = (module: string): string => slashed(module) + (slashed(module) === id ? DECLARED : "");
      const additions = generateAdditions(inspection, files, specifierOf);
      const declared = JSON.stringify(id + DECLARED);
      const rules = `{ "boot.datasource.rules": ${JSON.stringify(options.database)}, ...declared.options.defaultProperties }`;
      return [
        `import declared from ${declared};`,
        `export * from ${declared};`,
        additions.imports,
        `export default declared.with(${additions.options})`,
        options.database ? `.with({ defaultProperties: ${rules} })` : "",
        plans ? `.with({ plans: ${generatePlans(plans)} })` : "",
      ].join("\n");
    },

    async transform(code, id) {
      const [path = ""] = id.split("?");
      const [, language, jsx] = /\.[cm]?([jt]s)(x?)$/.exec(path) ?? [];
      if (!language || path.includes("/node_modules/") || !MAY_HOLD_DECORATOR.test(code)) return undefined;
      const tsconfig = findUp(join(path, ".."), ["tsconfig.json"]);
      return transform(code, {
        loader: `${language}${jsx}` as "ts",
        sourcefile: path,
        sourcemap: true,
        jsx: "preserve",
        supported: { decorators: false },
        tsconfigRaw: tsconfig && readText(tsconfig),
      });
    },
  };
}
