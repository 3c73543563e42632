import { join } from "node:path";
import type { OnResolveArgs, Plugin } from "esbuild";
import { findPackage } from "../../../adapters/process/packages.ts";
import { EDGEBOOT_LIBRARY, EDGEBOOT_ROOT, readJson } from "../project.ts";
import { OURS } from "./after-the-entry.ts";
import { standIns } from "./bundler.ts";
import type { Inspection } from "./inspect.ts";

const emptyModule = (): string => "module.exports = {};";

/**
 * Empty modules for the packages that are not installed, and that no code which runs will import. esbuild resolves the
 * imports of every file that an entry point leads to, also of those that it then drops.
 */
export function absentPackages({ project, packages }: Inspection): Plugin[] {
  const askedAbout = Object.keys(packages).filter((name) => !packages[name]);
  const peers = optionalPeers().filter((name) => !findPackage(name, project.root) && !findPackage(name, EDGEBOOT_ROOT));
  return [
    // The code that imports one of these stands behind a condition that will not match.
    standIns("not-installed", askedAbout, emptyModule),
    // One decorator leads to the drivers of all. The application's own import of such a package is still an error.
    standIns("absent-peer", peers, emptyModule, isEdgeboots),
  ];
}

function optionalPeers(): string[] {
  const manifest = readJson<{ peerDependenciesMeta: object }>(join(EDGEBOOT_ROOT, "package.json"));
  return Object.keys(manifest.peerDependenciesMeta);
}

/** In separate modules, an `import()` that has been resolved is asked about again, for the module around it. */
function isEdgeboots({ importer, namespace }: OnResolveArgs): boolean {
  return importer.startsWith(EDGEBOOT_LIBRARY) || namespace === OURS;
}
