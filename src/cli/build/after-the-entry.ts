// esbuild makes a chunk for each set of importers that share code, which would cut the start into dozens of files and
// could change the order in which they run. So each `import()` leads to a go-between that imports the entry first. All
// that the entry needs then has the same importers, and stays one file.

import { basename, dirname, extname } from "node:path";
import type { Plugin } from "esbuild";
import { displayPath, EDGEBOOT_LIBRARY, findUp, type Project, readJson } from "../project.ts";
import { NESTED } from "./bundler.ts";

/** The import that gives the entry's code. */
export const ENTRY = "edgeboot:entry";

export function afterTheEntry(project: Project, code: string): Plugin {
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
        const contents = `import "${ENTRY}";\n${passOn(isFile ? found.path : path, isFile)}`;
        return {
          path: `${id}/${fileNameFor(id, importer)}`,
          namespace: "imported",
          pluginData: { contents, resolveDir },
        };
      });
      build.onLoad({ filter: /./, namespace: "imported" }, ({ pluginData }) => pluginData);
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
function passOn(specifier: string, isFile: boolean): string {
  const from = JSON.stringify(specifier);
  if (specifier.startsWith(EDGEBOOT_LIBRARY)) return `export * from ${from};`;
  return [
    `import * as module from ${from};`,
    "export const then = (resolve) => resolve(module);",
    // A chunk that two imports share would run ahead of both. What `require` reaches runs only when its turn comes.
    isFile ? `const keepOrder = () => require(${from});` : "",
  ].join("\n");
}
