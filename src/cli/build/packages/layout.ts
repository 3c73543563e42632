import { realpathSync } from "node:fs";
import { join } from "node:path";
import { findPackage } from "../../../../adapters/process/packages.ts";
import { bootError } from "../../../diagnostics/boot-error.ts";
import { readJson } from "../../project.ts";
import type { PackageJson } from "../manifests.ts";

/** An installed package, and its place below the output folder. */
export interface PlacedPackage {
  readonly name: string;
  readonly source: string;
  /** As in `node_modules/a/node_modules/b`. */
  readonly place: string;
}

/** Versions that need each other in a ring cannot be laid out without links. */
const DEEPEST = 16;

/**
 * Lays out the `roots`, by name with the folder that each is installed in, and all that they need, as npm would: at the
 * top, or inside the package that needs another version. It uses no link, whatever installed them, since a ZIP has none.
 */
export function layOut(roots: ReadonlyMap<string, string>, isProvided: (name: string) => boolean): PlacedPackage[] {
  const placed = new Map<string, PlacedPackage>();
  const put = (name: string, source: string, folder: string): void => {
    const place = `${folder}node_modules/${name}`;
    placed.set(place, { name, source, place });
  };
  for (const [name, source] of roots) put(name, realpathSync(source), "");

  for (const { source, place } of placed.values()) {
    const folders = foldersAbove(place);
    for (const [name, needed] of dependenciesOf(source).filter(([name]) => !isProvided(name))) {
      const visible = folders.map((folder) => placed.get(`${folder}node_modules/${name}`)).find(Boolean);
      if (visible?.source === needed) continue;
      if (folders.length > DEEPEST) {
        const description = `Several versions of ${name} need each other, so they cannot be copied.`;
        throw bootError("EB_BUILD_FAILED", description, "Run npm dedupe, or your package manager's like of it.");
      }
      put(name, needed, visible ? `${place}/` : "");
    }
  }
  return [...placed.values()];
}

/** Where Node looks for a `node_modules`, nearest first. */
function foldersAbove(place: string): string[] {
  const starts = [...place.matchAll(/(?<=^|\/)node_modules\//g)].map(({ index }) => place.slice(0, index));
  return [`${place}/`, ...starts.reverse()];
}

/** Those that are installed. An optional one may not be, such as the binary for another platform. */
function dependenciesOf(folder: string): [name: string, folder: string][] {
  const { dependencies, optionalDependencies, peerDependencies } = readJson<PackageJson>(join(folder, "package.json"));
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap((name) => {
    const found = findPackage(name, folder);
    return found ? [[name, realpathSync(found)]] : [];
  });
}
