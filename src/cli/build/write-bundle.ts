import { dirname, join } from "node:path";
import type { BuildOptions, BuildResult, Metafile } from "esbuild";
import { EDGEBOOT_LIBRARY } from "../project.ts";
import { bundleOptions, FILES_FOLDER } from "./bundle-options.ts";
import { bundle } from "./bundler.ts";
import type { CollectedFiles } from "./collect-files.ts";
import { generateEntry } from "./generate.ts";
import type { Inspection } from "./inspect.ts";
import { bundleInModules, CHUNKS_FOLDER, PART_PREFIX } from "./modules.ts";
import { type Output, removeStaleFiles, writeOutput } from "./output.ts";
import type { BuildPlans } from "./plans/deployments.ts";
import { bundleWithPrebuiltLibrary } from "./prebuilt-library.ts";

export interface Bundle {
  readonly entry: Output;
  readonly outputs: readonly Output[];
  readonly isInModules: boolean;
  /** The entry and what it imports as it loads, which every start pays for. */
  readonly loadedAtStart: readonly Output[];
  /** The `node:` modules that it imports statically. */
  readonly nodeModules: readonly string[];
  /** What it imports from outside, each with a file that does so. */
  readonly externalImports: ReadonlyMap<string, string>;
  readonly metafile: Metafile;
}

export interface BundleOptions {
  readonly outDir: string;
  readonly plans: BuildPlans;
  /** Whether what `import()` reaches may go into files of its own. */
  readonly inModules?: boolean;
}

export async function createBundle(
  inspection: Inspection,
  files: CollectedFiles,
  { outDir, plans, inModules }: BundleOptions,
): Promise<Bundle> {
  const { project, target } = inspection;
  const outfile = join(outDir, "index.mjs");
  const code = generateEntry(inspection, files, target.readsDisk ? undefined : plans);
  const options = bundleOptions(inspection);
  const modules = inModules ? await bundleAsModules(inspection, code, options, { outDir, plans }) : undefined;
  const { outputFiles, metafile } =
    modules ?? (await bundle(project, target, `${code}\n${target.finish?.("handler") ?? ""}`, { ...options, outfile }));

  const staticImports = new Map(
    Object.entries(metafile?.outputs ?? {}).map(([path, { imports }]) => [
      join(project.root, path),
      imports.flatMap(({ path, kind }) => (kind === "import-statement" ? path : [])),
    ]),
  );
  const atStart = new Set([outfile]);
  for (const path of atStart)
    for (const imported of staticImports.get(path) ?? []) atStart.add(join(project.root, imported));
  const forPlannedStart = plans.stored.length > 0 ? atStart : new Set<string>();
  // For a server too, though it loads once: esbuild would otherwise name each closure that a request makes.
  const outputs = options.minify
    ? (await import("./quick-to-load.ts")).quickToLoad(outputFiles, forPlannedStart, options.banner?.js)
    : outputFiles;
  const externalImports = Object.entries(metafile?.inputs ?? {}).flatMap(([importer, { imports }]) =>
    imports.filter(({ external }) => external).map(({ path }) => [path, join(project.root, importer)] as const),
  );
  return {
    entry: outputs.find(({ path }) => path === outfile) as Output,
    outputs,
    isInModules: !!modules,
    loadedAtStart: outputs.filter(({ path }) => atStart.has(path)),
    nodeModules: [...new Set([...staticImports.values()].flat().filter((path) => path.startsWith("node:")))],
    metafile: metafile as Metafile,
    externalImports: new Map(externalImports),
  };
}

/** Gives nothing for an application that has to stay in one file. */
function bundleAsModules(
  inspection: Inspection,
  code: string,
  options: BuildOptions,
  { outDir, plans }: BundleOptions,
): Promise<Pick<BuildResult<{ write: false }>, "outputFiles" | "metafile"> | undefined> {
  const { project, target, isDevelopment } = inspection;
  if (isDevelopment && target.name === "workers") return bundleWithPrebuiltLibrary(inspection, code, options, outDir);
  // Loading does not count against the first request's CPU time, and code in the entry needs no module of its own.
  const imports = plans.modules.map((path) => `\nimport ${JSON.stringify(join(EDGEBOOT_LIBRARY, path))};`);
  return bundleInModules(project, target, code + imports.join(""), { ...options, outdir: outDir });
}

/** The entry comes last, so that a watcher never sees one whose modules are not there yet. */
export function writeBundle({ entry, outputs }: Bundle): void {
  for (const { path, contents } of [...outputs.filter((output) => output !== entry), entry])
    writeOutput(path, contents);
  for (const folder of [CHUNKS_FOLDER, FILES_FOLDER]) removeStaleFiles(join(dirname(entry.path), folder), outputs);
  removeStaleFiles(dirname(entry.path), outputs, PART_PREFIX);
}
