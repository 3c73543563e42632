import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { BuildOptions, BuildResult, Metafile, Plugin } from "esbuild";
import { BootError } from "../../diagnostics/boot-error.ts";
import { displayPath, EDGEBOOT_LIBRARY, type Project } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { afterTheEntry, ENTRY } from "./after-the-entry.ts";
import { bundle } from "./bundler.ts";
import { mayRunOutOfTurn } from "./out-of-turn.ts";

export const CHUNKS_FOLDER = "chunks";

/** Begins the names of a Lambda function's modules. They lie beside `index.mjs`, so that code finds the same folder. */
export const PART_PREFIX = "index.";

/**
 * Bundles `code` so that each `import()` leads to a file of its own, which the runtime does not even parse until then.
 * Gives nothing for code with a top-level `await`: should that wait for an `import()`, it would wait for itself.
 */
export async function bundleInModules(
  project: Project,
  target: Target,
  code: string,
  options: BuildOptions,
): Promise<BuildResult<{ write: false }> | undefined> {
  const bundleWith = async (inTurn: boolean): Promise<BuildResult<{ write: false }>> => {
    const result = await bundle(project, target, code, {
      ...options,
      stdin: undefined,
      entryPoints: [{ in: ENTRY, out: "index" }],
      splitting: true,
      outExtension: { ".js": ".mjs" },
      chunkNames: `${target.name === "workers" ? `${CHUNKS_FOLDER}/` : PART_PREFIX}[name]-[hash]`,
      supported: { decorators: false, "top-level-await": false },
      plugins: [narrowReExports, afterTheEntry(project, code, inTurn), ...(options.plugins ?? [])],
    });
    return withoutUnreachable(result, project);
  };
  try {
    const first = await bundleWith(false);
    return withFinish(mayRunOutOfTurn(first.metafile as Metafile, project) ? await bundleWith(true) : first, target);
  } catch (error) {
    if (error instanceof BootError && error.description.includes("Top-level await")) return undefined;
    throw error;
  }
}

/**
 * `index.mjs` only passes on the exports of the module that holds the entry's code. No module imports it, so it alone may
 * wait for a start that imports others.
 */
function withFinish(result: BuildResult<{ write: false }>, { finish }: Target): BuildResult<{ write: false }> {
  if (!finish) return result;
  const outputFiles = result.outputFiles.map((file) => {
    if (basename(file.path) !== "index.mjs") return file;
    const [, local] = /([\w$]+) as handler\b/.exec(file.text.slice(file.text.lastIndexOf("export"))) ?? [];
    const text = file.text.replace(/^(?=\/\/# sourceMappingURL=)/m, () => `${finish(local ?? "handler")}\n`);
    return { ...file, text, contents: Buffer.from(text) };
  });
  return { ...result, outputFiles };
}

/** esbuild also makes chunks for each `import()` in code that it leaves out, such as a starter that is not listed. */
function withoutUnreachable(result: BuildResult<{ write: false }>, { root }: Project): BuildResult<{ write: false }> {
  const chunks = result.outputFiles.filter(({ path }) => path.endsWith(".mjs"));
  const reached = new Set(chunks.filter(({ path }) => basename(path) === "index.mjs"));
  for (const { text } of reached) {
    for (const chunk of chunks) if (text.includes(`/${basename(chunk.path)}"`)) reached.add(chunk);
  }
  const unreachable = chunks.filter((chunk) => !reached.has(chunk)).flatMap(({ path }) => [path, `${path}.map`]);
  for (const path of unreachable) delete result.metafile?.outputs[displayPath(path, root)];
  return { ...result, outputFiles: result.outputFiles.filter(({ path }) => !unreachable.includes(path)) };
}

/** A line of one of edgeboot's entry points, as tsc prints it. */
const RE_EXPORT = /^export \{.*\} from ".*";$/gm;

/**
 * Whoever imports one name of an entry point would get into its chunk every file that the entry point re-exports and
 * that any chunk uses. esbuild does not do that for `export *`, so each re-export is put behind one.
 */
const narrowReExports: Plugin = {
  name: "narrow-re-exports",
  setup(build) {
    build.onLoad({ filter: /[\\/](index|api|root)\.js$/, namespace: "file" }, ({ path }) => {
      if (!path.startsWith(EDGEBOOT_LIBRARY)) return undefined;
      const behindStar = (line: string): string => `export * from ${JSON.stringify(`re-export:${line}`)};`;
      return { contents: readFileSync(path, "utf8").replace(RE_EXPORT, behindStar) };
    });
    build.onResolve({ filter: /^re-export:/ }, ({ path, importer }) => ({
      path: displayPath(importer, EDGEBOOT_LIBRARY) + path,
      namespace: "re-export",
      sideEffects: false,
      pluginData: { contents: path.slice("re-export:".length), resolveDir: dirname(importer) },
    }));
    build.onLoad({ filter: /./, namespace: "re-export" }, ({ pluginData }) => pluginData);
  },
};
