import { readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { glob } from "tinyglobby";
import { findPackage } from "../../../adapters/process/packages.ts";
import type { ApplicationOptions, ScanOptions } from "../../application/application.ts";
import { type ImportSelector, isConfiguration, type Source } from "../../autoconfigure/configuration.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import { isDefinition } from "../../beans/definition.ts";
import { undecorate } from "../../beans/keys.ts";
import { digest } from "../../support/digest.ts";
import { type Project, readJson, readText } from "../project.ts";
import { NESTED } from "./bundler.ts";
import type { PackageJson } from "./manifests.ts";

/** One export of a module. */
export interface Reference {
  readonly module: string;
  readonly name: string;
}

const SOURCE = /\.[cm]?[jt]sx?$/;
const NEVER_SCANNED = [
  "**/{node_modules,test,tests,__tests__,__mocks__,__fixtures__}/**",
  "dist/**",
  // A Spring service's static files, which may be scripts for a browser.
  "**/main/resources/**",
  "**/*.{test,spec,test-d,bench,d}.*",
  "{vite,vitest}.config.*",
];

interface ModuleFacts {
  readonly hasExports: boolean;
  readonly usesEdgeboot: boolean;
  /** The project's own modules that it imports. */
  readonly imports: readonly string[];
  /** Whether all of its imports were found. */
  readonly isSettled?: boolean;
}

/** The source files that a scan looks at. */
export async function findScanSources(
  project: Project,
  { include = ["**"], exclude = [] }: ScanOptions,
): Promise<string[]> {
  const found = await glob(include, {
    cwd: dirname(project.app),
    ignore: [...NEVER_SCANNED, ...exclude],
    absolute: true,
  });
  return found
    .filter((path) => SOURCE.test(path))
    .sort()
    .map((path) => realpathSync(path));
}

/** Those of the `candidates` that may export definitions, found without running any. */
export async function findScanModules(project: Project, candidates: readonly string[]): Promise<string[]> {
  const facts = new Map<string, ModuleFacts>();
  const layout = digest(candidates.join());
  for (let unread = [...new Set([project.app, ...candidates])]; unread.length; ) {
    const read = await Promise.all(unread.map(async (path) => [path, await factsOf(path, project, layout)] as const));
    for (const [path, module] of read) facts.set(path, module);
    unread = [...new Set(read.flatMap(([, { imports }]) => imports))].filter((path) => !facts.has(path));
  }
  const reachedFrom = (start: string): Set<string> => {
    const reached = new Set([start]);
    for (const path of reached) for (const imported of facts.get(path)?.imports ?? []) reached.add(imported);
    return reached;
  };
  const partOfApp = reachedFrom(project.app);
  return candidates.filter((path) => {
    const reached = reachedFrom(path);
    // What imports the application from outside is an entry point or a script, and may start it.
    const usesApp = reached.has(project.app) && !partOfApp.has(path);
    return facts.get(path)?.hasExports && !usesApp && [...reached].some((module) => facts.get(module)?.usesEdgeboot);
  });
}

const knownModules = new Map<string, { readonly text: string; readonly facts: ModuleFacts }>();

/** Reads a module again only if it, or the set of files that its imports could mean, has changed. */
async function factsOf(path: string, project: Project, layout: string): Promise<ModuleFacts> {
  const text = `${layout}\n${readFileSync(path, "latin1")}`;
  const known = knownModules.get(path);
  const facts = known?.text === text && known.facts.isSettled ? known.facts : await readModule(path, project);
  knownModules.set(path, { text, facts });
  return facts;
}

async function readModule(path: string, project: Project): Promise<ModuleFacts> {
  const imports: string[] = [];
  let usesEdgeboot = false;
  let isSettled = true;
  try {
    const { metafile } = await build({
      entryPoints: [path],
      absWorkingDir: project.root,
      bundle: true,
      format: "esm",
      write: false,
      metafile: true,
      logLevel: "silent",
      plugins: [
        {
          name: "note-imports",
          setup(build) {
            build.onResolve({ filter: /./ }, async ({ path: specifier, kind, resolveDir, pluginData }) => {
              if (kind === "entry-point" || pluginData === NESTED) return undefined;
              const { path: resolved } = await build.resolve(specifier, { kind, resolveDir, pluginData: NESTED });
              if (!resolved && !/^\w+:/.test(specifier)) isSettled = false;
              if (isEdgebootPackage(specifier, resolveDir)) usesEdgeboot = true;
              else if (SOURCE.test(resolved) && !resolved.includes("node_modules")) imports.push(resolved);
              return { external: true };
            });
          },
        },
      ],
    });
    return {
      imports,
      usesEdgeboot,
      isSettled,
      hasExports: Object.values(metafile.outputs).some(({ exports }) => exports.length),
    };
  } catch {
    // It does not parse. If it is one of ours it is kept, so that the build reports why.
    return { imports: [], hasExports: true, usesEdgeboot: /["']edgeboot["'/]/.test(readText(path)) };
  }
}

/** edgeboot itself, or a package that is built on it and so may make definitions. */
function isEdgebootPackage(specifier: string, from: string): boolean {
  if (/^edgeboot(\/|$)/.test(specifier)) return true;
  const folder = /^[@\w]/.test(specifier) ? findPackage(specifier, from) : undefined;
  const manifest = folder ? readJson<PackageJson>(join(folder, "package.json")) : {};
  return !!(manifest.edgeboot ?? manifest.dependencies?.edgeboot ?? manifest.peerDependencies?.edgeboot);
}

/** The definitions, configurations and decorated classes that `modules` export, by file and then as declared. */
export function pickScanned(
  modules: readonly (readonly [path: string, exports: Readonly<Record<string, unknown>>])[],
  { beans = [], starters = [], listeners = [], exclude = [] }: ApplicationOptions,
): (Reference & { readonly value: Source })[] {
  const exported = modules.flatMap(([module, exports]) => {
    const text = readText(module);
    const position = (name: string): number =>
      text.search(new RegExp(`\\b(const|let|var|class|export)\\s+${name.replace(/\W/g, "\\$&")}(?![\\w$])`));
    return Object.keys(exports)
      .sort((a, b) => position(a) - position(b))
      .map((name) => ({ module, name, value: exports[name] as Source }));
  });
  // What is listed keeps its place in that list, and what a configuration holds stays under its conditions.
  const members = declaredBy([...exported.map(({ value }) => value), ...beans, ...starters])
    .filter(isConfiguration)
    .flatMap(({ beans = [], imports = [] }) => [...beans, ...imports])
    .flatMap((member) => (member as ImportSelector | undefined)?.among ?? member);
  const taken = new Set<unknown>([...members, ...beans, ...starters, ...listeners, ...exclude].map(undecorate));
  return exported.filter(({ value }) => {
    const source = undecorate(value);
    // Settings and bindings come with the beans that inject them.
    const wanted = isConfiguration(source) || (isDefinition(source) && !source.anonymous);
    return wanted && !taken.has(source) && taken.add(source);
  });
}
