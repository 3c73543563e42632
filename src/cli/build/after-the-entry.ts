// esbuild makes a chunk for each set of importers that share code, which would cut the start into dozens of files and
// could change the order in which they run. So each `import()` leads to a go-between that imports the entry first. All
// that the entry needs then has the same importers, and stays one file.

import { basename, dirname, extname } from "node:path";
import type { Plugin } from "esbuild";
import { displayPath, EDGEBOOT_LIBRARY, findUp, type Project, readJson } from "../project.ts";
import { NESTED } from "./bundler.ts";

/** The import that gives the entry's code. */
export const ENTRY = "edgeboot:entry";

/** The namespaces of the go-betweens: for an `import()` in edgeboot's code, and for one in any other. */
export const OURS = "imported-by-edgeboot";
export const THEIRS = "imported";

/**
 * With `inTurn`, esbuild wraps each module that the application imports late, so that it runs when its turn comes and
 * not when its chunk loads. That also wraps all that those reach, and adds about 15 KB to the start.
 */
export function afterTheEntry(project: Project, code: string, inTurn: boolean): Plugin {
  return {
    name: "after-the-entry",
    setup(build) {
      build.onResolve({ filter: /^edgeboot:entry$/ }, () => ({ path: "<entry>", namespace: "entry" }));
      build.onLoad({ filter: /./, namespace: "entry" }, () => ({ contents: code, resolveDir: project.root }));

      build.onResolve({ filter: /./ }, async ({ path, kind, resolveDir, importer, pluginData, with: attributes }) => {
        if (kind !== "dynamic-import" || pluginData === NESTED || Object.keys(attributes).length > 0) return undefined;
        const found = await build.resolve(path, { kind: "import-statement", resolveDir, importer });
        if (found.errors.length > 0 || found.external) return undefined;
        const isFile = found.namespace === "file";
        // Relative, since it ends up in source maps and in the hashes of the files' names.
        const id = isFile ? displayPath(found.path, project.root) : found.path;
        return {
          path: `${id}/${fileNameFor(id, importer)}`,
          namespace: importer.startsWith(EDGEBOOT_LIBRARY) ? OURS : THEIRS,
          pluginData: { specifier: isFile ? found.path : path, resolveDir },
        };
      });
      for (const namespace of [OURS, THEIRS]) {
        build.onLoad({ filter: /./, namespace }, ({ pluginData }) => ({
          contents: `import "${ENTRY}";\n${passOn(pluginData.specifier, inTurn && namespace === THEIRS)}`,
          resolveDir: pluginData.resolveDir,
          pluginData,
        }));
      }

      // `require` would take another face of a dual package, and of CommonJS another `default`.
      build.onResolve({ filter: /^edgeboot:in-turn$/ }, ({ importer, pluginData }) => ({
        path: importer,
        namespace: "in-turn",
        pluginData,
      }));
      build.onLoad({ filter: /./, namespace: "in-turn" }, ({ pluginData: { specifier, resolveDir } }) => ({
        contents: `import * as module from ${JSON.stringify(specifier)};\nexport { module };`,
        resolveDir,
      }));
    },
  };
}

/** The chunk is named after it, in a URL. By its ending esbuild decides what the `default` of CommonJS is. */
function fileNameFor(id: string, importer: string): string {
  return basename(id, extname(id)).replace(/[^\w-]/g, "_") + (isModuleToNode(importer) ? ".mjs" : ".js");
}

function isModuleToNode(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  const manifest = findUp(dirname(file), ["package.json"]);
  return !!manifest && readJson<{ type?: string } | null>(manifest)?.type === "module";
}

/** `export *` leaves out a default export and all of CommonJS. Awaiting a module that exports `then` gives anything. */
function passOn(specifier: string, inTurn: boolean): string {
  const from = JSON.stringify(specifier);
  if (specifier.startsWith(EDGEBOOT_LIBRARY)) return `export * from ${from};`;
  if (inTurn) return `export const then = (resolve) => resolve(require("edgeboot:in-turn").module);`;
  return `import * as module from ${from};\nexport const then = (resolve) => resolve(module);`;
}
