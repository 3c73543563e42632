// esbuild runs a module that `import()` or `require` reaches only when something calls for it. A static import does
// that too, but not through the `export *` of a file that was dropped for having no side effects. What is imported that
// way stays undefined, as better-auth's adapters do. So such files are kept.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Metafile, Plugin } from "esbuild";
import { EDGEBOOT_LIBRARY, type Project } from "../project.ts";
import { literally, NESTED } from "./bundler.ts";

/** The plugin with which to bundle again, if the bundle that `metafile` describes has that fault. */
export function keepDroppedBarrels({ root }: Project, metafile: Metafile, isSplit: boolean): Plugin | undefined {
  const { inputs, outputs } = metafile;
  const imports = Object.entries(inputs).flatMap(([importer, input]) =>
    input.imports.filter(({ external }) => !external).map((record) => ({ importer, ...record })),
  );
  const isDeferring = (kind: string): boolean => kind === "require-call" || (kind === "dynamic-import" && !isSplit);
  const deferred = new Set(imports.filter(({ kind }) => isDeferring(kind)).map(({ path }) => path));
  for (const path of deferred) {
    for (const record of inputs[path]?.imports ?? []) if (record.kind === "import-statement") deferred.add(record.path);
  }

  const hasCode = (path: string): boolean => Object.values(outputs).some((one) => one.inputs[path]?.bytesInOutput);
  const isDropped = (path: string): boolean =>
    !deferred.has(path) &&
    !hasCode(path) &&
    !/^(<|[\w-]+:)/.test(path) &&
    !resolve(root, path).startsWith(EDGEBOOT_LIBRARY);
  const fromDropped = imports.filter(({ importer, kind }) => kind === "import-statement" && isDropped(importer));
  const passesOnAll = (path: string): boolean => /export\s*\*\s*from/.test(readFileSync(resolve(root, path), "utf8"));
  const barrels = new Set(
    fromDropped
      .filter(({ importer, path }) => deferred.has(path) && inputs[path]?.format === "esm" && passesOnAll(importer))
      .map(({ importer }) => importer),
  );
  // A file is only kept if the one that imports it is.
  for (const barrel of barrels) {
    for (const { importer, path } of fromDropped) if (path === barrel && passesOnAll(importer)) barrels.add(importer);
  }
  const specifiers = new Set(imports.flatMap(({ path, original }) => (barrels.has(path) && original) || []));
  if (specifiers.size === 0) return undefined;

  const files = new Set([...barrels].map((path) => resolve(root, path)));
  return {
    name: "keep-barrels",
    setup(build) {
      const filter = new RegExp(`^(${[...specifiers].map(literally).join("|")})$`);
      build.onResolve({ filter }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (pluginData === NESTED) return undefined;
        const found = await build.resolve(path, { kind, importer, resolveDir, pluginData: NESTED });
        return files.has(found.path) ? { path: found.path, sideEffects: true } : undefined;
      });
    },
  };
}
