import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import type { BuildOptions, Metafile } from "esbuild";
import { BootError } from "../../../diagnostics/boot-error.ts";
import { FILE_NAMES } from "../bundle-options.ts";
import { aliases, bundle, oneCopy, REQUIRE_BANNER } from "../bundler.ts";
import type { Subject } from "../inspect.ts";
import { importByRules } from "../rules.ts";
import { nodeEnvOf } from "../settings.ts";
import { watchGlobalScope } from "./global-scope.ts";
import { loadFailure, wrongEncoding } from "./load-failure.ts";
import { localSecrets, localVariables, refuseUnreadableEnvFiles, type Texts } from "./local-variables.ts";
import { fromThisProcess, sharedLibrary } from "./shared-library.ts";
import { anything, foreignModules, type LoadingScope, SCOPE, STAND_IN_BANNER, WORKERD_DEFINES } from "./stand-ins.ts";
import { LoadingVariables } from "./variables.ts";

export interface Evaluation {
  readonly modules: readonly Readonly<Record<string, unknown>>[];
  /** The code that ran, unminified, but for Hono's. */
  readonly code: string;
  /** The calls made while loading that Workers would refuse. */
  readonly globalScopeCalls: ReadonlySet<string>;
  /** The values of the variables that were read meanwhile. They must not end up in the output. */
  readonly valuesRead: ReadonlySet<string>;
}

interface Loadable {
  readonly file: string;
  readonly code: string;
  readonly metafile: Metafile;
}

let lastTurn: Promise<unknown> = Promise.resolve();
let loads = 0;

/** Imports an application's modules into this process. That only declares values: no bean is created. */
export function evaluate(subject: Subject, paths: readonly string[]): Promise<Evaluation> {
  // One at a time, since each changes the globals while it loads, and Vite may ask for several.
  const evaluation = lastTurn.then(() => evaluateAlone(subject, paths));
  lastTurn = evaluation.catch(() => {});
  return evaluation;
}

async function evaluateAlone(subject: Subject, paths: readonly string[]): Promise<Evaluation> {
  const folder = mkdtempSync(join(tmpdir(), "edgeboot-"));
  const attempt = async (name: string, resolution: BuildOptions): Promise<Evaluation> => {
    const file = join(folder, `${name}.mjs`);
    const { code, metafile } = await bundleForLoading(subject, paths, { ...resolution, outfile: file }).catch(
      (error: unknown) => Promise.reject(wrongEncoding(error, subject.project) ?? error),
    );
    writeFileSync(file, code);
    return loadAsDeployed(subject, { file, code, metafile });
  };
  try {
    // A package's code for Node is the most likely to load here. If it does not, that for Workers is what counts.
    return await attempt("app", { platform: "node" }).catch((error: unknown) => {
      if (subject.target.name !== "workers") throw error;
      const { platform, conditions } = subject.target.esbuild;
      return attempt("worker", { platform, conditions });
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function bundleForLoading(
  { project, target, settings, wrangler }: Subject,
  paths: readonly string[],
  options: BuildOptions,
): Promise<Omit<Loadable, "file">> {
  const imports = paths.map((path, index) => `import * as m${index} from ${JSON.stringify(path)};`);
  const entry = `${imports.join("\n")}\nexport default [${paths.map((_, index) => `m${index}`).join()}];`;
  const { outputFiles, metafile } = await bundle(project, target, entry, {
    ...options,
    target: "node20",
    sourcemap: "inline",
    sourcesContent: false,
    keepNames: true,
    banner: { js: REQUIRE_BANNER + STAND_IN_BANNER },
    loader: { ".node": "empty" },
    conditions: [...(options.conditions ?? ["module"]), ...(target.conditions?.(wrangler) ?? [])],
    define: {
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      ...FILE_NAMES,
      ...(target.name === "workers" && WORKERD_DEFINES),
      ...settings.define,
    },
    plugins: [
      aliases(project, settings.alias),
      // So that its tokens are the very ones that this process knows.
      oneCopy(project, fromThisProcess),
      sharedLibrary,
      importByRules(project, settings.rules),
      foreignModules(settings.external),
    ],
  });
  return { code: outputFiles[0]?.text ?? "", metafile: metafile as Metafile };
}

/** A developer's own variables must not decide what is deployed, so they are only for modules that fail without them. */
async function loadAsDeployed(subject: Subject, loadable: Loadable): Promise<Evaluation> {
  const own = developersVariables(subject);
  if (subject.isDevelopment || Object.keys(own).length === 0) return load(subject, loadable, own);
  return withoutExit(() => load(subject, loadable, {})).catch(() => load(subject, loadable, own));
}

/** A module that validates its variables often ends the process if one is missing. */
async function withoutExit<T>(work: () => Promise<T>): Promise<T> {
  const { exit } = process;
  process.exit = () => {
    throw new Error("A module called process.exit as it loaded.");
  };
  try {
    return await work();
  } finally {
    process.exit = exit;
  }
}

async function load(subject: Subject, loadable: Loadable, own: Texts, isLenient = false): Promise<Evaluation> {
  const { file, code, metafile } = loadable;
  const { target, wrangler } = subject;
  const variables = new LoadingVariables(suppliedTo(subject, own));
  const bindings = wrangler?.all.flatMap(({ bindings }) => [...bindings.keys()]) ?? [];
  const scope: LoadingScope = { anything, env: variables.workerEnv(bindings, anything, isLenient) };
  Object.assign(globalThis, { [SCOPE]: scope });
  process.setSourceMapsEnabled(true);
  const globalScopeCalls = new Set<string>();
  // Node evaluates an address only once.
  const url = `${pathToFileURL(file).href}?${++loads}`;
  try {
    const loaded = await watchGlobalScope(() => variables.watch(() => import(url)), globalScopeCalls);
    const { valuesRead } = variables;
    return { modules: loaded.default, code: modulesOf(code, /\/hono\d?\/dist\//), globalScopeCalls, valuesRead };
  } catch (error) {
    const failure =
      error instanceof BootError
        ? error
        : loadFailure(error, { target, variables, metafile, ownCode: modulesOf(code, /node_modules\//) });
    if (isLenient || variables.unbound.size === 0) throw failure;
    // A secret that this machine lacks is often only passed on or taken apart, and a stand-in will do for that.
    return load(subject, loadable, own, true).catch(() => Promise.reject(failure));
  }
}

function developersVariables({ project, wrangler, isDevelopment }: Subject): Texts {
  if (wrangler) return localSecrets(wrangler.selected);
  if (isDevelopment) refuseUnreadableEnvFiles(project);
  return localVariables(project);
}

/** The chosen environment outranks the others, and the developer's `own` variables outrank that. */
function suppliedTo({ wrangler, isDevelopment }: Subject, own: Texts): Record<string, unknown> {
  const NODE_ENV = nodeEnvOf(isDevelopment);
  if (!wrangler) return { ...own, NODE_ENV };
  const { all, selected } = wrangler;
  return Object.assign({}, ...all.map(({ vars }) => vars), selected.vars, own, { NODE_ENV });
}

/** esbuild heads each module with its path. What precedes the first is its helpers, and the source map ends it all. */
function modulesOf(bundled: string, except: RegExp): string {
  const [, ...modules] = bundled.split(/^(?=\/\/[ #])/m);
  const isWanted = (heading: string): boolean => !heading.startsWith("//# sourceMappingURL") && !except.test(heading);
  return modules.filter((module) => isWanted(module.slice(0, module.indexOf("\n")))).join("");
}
