// An application that the build imports uses this process's edgeboot, so that both know the same tokens. The few files
// that choose a starter's drivers are the exception: Node would choose those of every platform, and the application
// has to declare here exactly what it declares in its bundle.

import { readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { OnResolveResult, Plugin } from "esbuild";
import { EDGEBOOT_LIBRARY } from "../../project.ts";
import { NESTED } from "../bundler.ts";

const STARTERS = join(EDGEBOOT_LIBRARY, "src/starters") + sep;

/** An import or a re-export, as tsc prints it. */
const STATIC_IMPORT = /^(?:import|export) .* from "([^"]+)";$/gm;

const verdicts = new Map<string, boolean>();

/** Leaves a file of edgeboot or Hono out of the bundle, unless it has to go in. */
export function fromThisProcess(path: string): OnResolveResult | undefined {
  // Hono's adapters may touch their own runtime's globals as they load, unless the bundler drops that code.
  const isAdapter = !path.startsWith(EDGEBOOT_LIBRARY) && /[\\/]dist[\\/]adapter[\\/]/.test(path);
  return isAdapter || choosesDrivers(path) ? undefined : { path: pathToFileURL(path).href, external: true };
}

/** Applies `fromThisProcess` to what the files that do go in import. */
export const sharedLibrary: Plugin = {
  name: "shared-library",
  setup(build) {
    build.onResolve({ filter: /^[.#]/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (!importer.startsWith(EDGEBOOT_LIBRARY) || pluginData === NESTED) return undefined;
      const found = await build.resolve(path, { kind, importer, resolveDir, pluginData: NESTED });
      return (found.path && fromThisProcess(found.path)) || found;
    });
  },
};

/** Whether a file reaches one of package.json's `imports`, which are the ones that differ by platform. */
function choosesDrivers(path: string): boolean {
  if (!path.startsWith(STARTERS) && !path.startsWith(join(EDGEBOOT_LIBRARY, "src/decorators"))) return false;
  if (!verdicts.has(path)) {
    verdicts.set(path, false);
    const specifiers = [...readFileSync(path, "utf8").matchAll(STATIC_IMPORT)].map(([, specifier = ""]) => specifier);
    const leadsToChoice = (specifier: string): boolean =>
      specifier.startsWith("#") || (specifier.startsWith(".") && choosesDrivers(join(dirname(path), specifier)));
    verdicts.set(path, specifiers.some(leadsToChoice));
  }
  return verdicts.get(path) as boolean;
}
