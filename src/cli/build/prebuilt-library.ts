// Most of a small Worker is edgeboot and Hono, which do not change between two saves. So in development they go into a
// module of their own, which a process that builds again and again bundles only once.

import { join } from "node:path";
import type { BuildOptions, BuildResult, Metafile, OnResolveResult, Plugin } from "esbuild";
import { bundle, NESTED, ONE_COPY, oneCopy } from "./bundler.ts";
import type { Inspection } from "./inspect.ts";
import { CHUNKS_FOLDER } from "./modules.ts";

type Result = BuildResult<{ write: false }>;

/** It ends like a hash, so that the next build for a deploy removes it. */
const LIBRARY = `${CHUNKS_FOLDER}/library-PREBUILT.mjs`;

let last: { readonly key: string; readonly result: Result } | undefined;

/** Gives nothing if a file would be in both modules, since its classes would then exist twice. */
export async function bundleWithPrebuiltLibrary(
  { project, target, settings, packages, wrangler }: Inspection,
  code: string,
  options: BuildOptions,
  outDir: string,
): Promise<Pick<Result, "outputFiles" | "metafile"> | undefined> {
  const entries = new Set<string>();
  const toLibrary = (path: string): OnResolveResult => {
    entries.add(path);
    return { path, namespace: "library" };
  };
  const plugins = (options.plugins ?? []).flatMap((plugin) =>
    plugin.name === ONE_COPY ? [fromLibrary, oneCopy(project, toLibrary), sharedPeer(toLibrary)] : plugin,
  );
  const app = await bundle(project, target, code, { ...options, plugins, outfile: join(outDir, "index.mjs") });

  const library = [...entries]
    .sort()
    .map((path) => `export * as ${JSON.stringify(path)} from ${JSON.stringify(path)};`);
  const key = JSON.stringify([library, outDir, options, settings, packages, wrangler]);
  if (last?.key !== key) {
    // Wrangler reads it again at each reload.
    const small = { ...options, minify: true, sourcesContent: false, outfile: join(outDir, LIBRARY) };
    last = { key, result: await bundle(project, target, library.join("\n"), small) };
  }
  const [own, prebuilt] = [app.metafile, last.result.metafile] as [Metafile, Metafile];
  if (Object.keys(own.inputs).some((path) => !path.includes("<") && path in prebuilt.inputs)) return undefined;
  return {
    outputFiles: [...app.outputFiles, ...last.result.outputFiles],
    metafile: { inputs: own.inputs, outputs: { ...own.outputs, ...prebuilt.outputs } },
  };
}

/** Both the SQL starter and an application's queries import Kysely. */
function sharedPeer(toLibrary: (path: string) => OnResolveResult): Plugin {
  return {
    name: "shared-peer",
    setup(build) {
      build.onResolve({ filter: /^kysely$/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData === NESTED || kind === "require-call") return undefined;
        const found = await build.resolve(path, { kind, resolveDir, pluginData: NESTED });
        return found.path && !found.external ? toLibrary(found.path) : undefined;
      });
    },
  };
}

/** Stands in for an entry point. Its names are not known here, and any name can be imported from CommonJS. */
const fromLibrary: Plugin = {
  name: "from-library",
  setup(build) {
    const importOf = (path: string): string => `import { ${JSON.stringify(path)} as all } from "./${LIBRARY}";`;
    build.onLoad({ filter: /./, namespace: "library" }, ({ path }) => ({
      contents: `${importOf(path)}\nexport default all.default;\nexport * from "edgeboot:names";`,
    }));
    build.onResolve({ filter: /^edgeboot:names$/ }, ({ importer }) => ({ path: importer, namespace: "names" }));
    build.onLoad({ filter: /./, namespace: "names" }, ({ path }) => ({
      contents: `${importOf(path)}\nmodule.exports = all;`,
    }));
    build.onResolve({ filter: /library-PREBUILT\.mjs$/ }, ({ path }) => ({ path, external: true }));
  },
};
