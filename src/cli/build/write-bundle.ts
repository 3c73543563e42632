import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { BuildOptions, OutputFile } from "esbuild";
import { kafkaWasmInlined } from "../targets/kafka-bundling.ts";
import { bundle, importsFrom, oneCopy, standIns, workerdBuiltIns } from "./bundler.ts";
import type { CollectedFiles } from "./collect-files.ts";
import { generateEntry } from "./generate.ts";
import type { Inspection } from "./inspect.ts";
import { bundleInModules, CHUNKS_FOLDER } from "./modules.ts";
import type { BuildPlans } from "./plans/deployments.ts";

export interface Bundle {
  readonly entry: OutputFile;
  readonly outputs: readonly OutputFile[];
  /** The entry and what it imports as it loads, which every start pays for. */
  readonly loadedAtStart: readonly OutputFile[];
  /** The `node:` modules that it imports statically. */
  readonly nodeModules: readonly string[];
}

export interface BundleOptions {
  readonly outDir: string;
  readonly external: readonly string[];
  readonly plans?: BuildPlans;
  /** Whether what `import()` reaches may go into files of its own. */
  readonly inModules?: boolean;
}

export async function createBundle(
  inspection: Inspection,
  files: CollectedFiles,
  { outDir, external, plans, inModules }: BundleOptions,
): Promise<Bundle> {
  const { project, target, packages } = inspection;
  const outfile = join(outDir, "index.mjs");
  const absent = Object.keys(packages).filter((name) => !packages[name]);
  const code = generateEntry(inspection, files, target.readsDisk ? undefined : plans);
  const options: BuildOptions = {
    ...target.esbuild,
    ...(external.length === 0 && target.whenSelfContained),
    minify: true,
    charset: "ascii",
    sourcemap: "linked",
    metafile: true,
    legalComments: "eof",
    external: [...(target.esbuild.external ?? []), ...external],
    plugins: [
      oneCopy(project),
      kafkaWasmInlined,
      // The code that imports one of these stands behind a condition that will not match.
      standIns(
        "not-installed",
        (specifier) => importsFrom(absent, specifier),
        () => "module.exports = {};",
      ),
      ...(target.name === "workers" ? [workerdBuiltIns] : []),
    ],
  };
  const { outputFiles, metafile } =
    (inModules && (await bundleInModules(project, target, code, { ...options, outdir: outDir }))) ||
    (await bundle(project, target, code, { ...options, outfile }));

  const staticImports = new Map(
    Object.entries(metafile?.outputs ?? {}).map(([path, { imports }]) => [
      join(project.root, path),
      imports.flatMap(({ path, kind }) => (kind === "import-statement" ? path : [])),
    ]),
  );
  const atStart = new Set([outfile]);
  for (const path of atStart)
    for (const imported of staticImports.get(path) ?? []) atStart.add(join(project.root, imported));
  return {
    entry: outputFiles.find(({ path }) => path === outfile) as OutputFile,
    outputs: outputFiles,
    loadedAtStart: outputFiles.filter(({ path }) => atStart.has(path)),
    nodeModules: [...new Set([...staticImports.values()].flat().filter((path) => path.startsWith("node:")))],
  };
}

/** The entry comes last, so that a watcher never sees one whose modules are not there yet. */
export function writeBundle({ entry, outputs }: Bundle): void {
  for (const { path, contents } of [...outputs.filter((output) => output !== entry), entry])
    writeOutput(path, contents);
  removeStaleModules(join(dirname(entry.path), CHUNKS_FOLDER), outputs);
}

/** Wrangler would upload those of earlier builds too. */
function removeStaleModules(folder: string, outputs: readonly OutputFile[]): void {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  for (const path of names.filter((name) => /-[A-Z\d]{8}\.mjs(\.map)?$/.test(name)).map((name) => join(folder, name))) {
    if (!outputs.some((output) => output.path === path)) rmSync(path);
  }
}

/** Whole or not at all, since a development server may be watching. */
export function writeOutput(path: string, contents: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.tmp`, contents);
  renameSync(`${path}.tmp`, path);
}
