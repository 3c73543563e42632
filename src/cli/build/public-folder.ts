import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, sep } from "node:path";
import { classPathPlaces, PUBLIC_FOLDERS } from "../../../adapters/process/class-path.ts";
import { COPY_MARKER, type StaticLocations } from "../../../adapters/process/public-folder.ts";
import type { Context } from "../../context/context.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { isPublic } from "../../web/files/names.ts";
import { displayPath } from "../project.ts";

export function hasPublicFolder(root: string): boolean {
  return isFolder(join(root, "public"));
}

/** The project's folders of static files, from its root. The first is served. A `classpath:` location chooses one. */
export function publicFoldersOf(
  root: string,
  { location = "", locations = [] }: Partial<StaticLocations> = {},
): string[] {
  const exists = (folder: string): boolean => isFolder(join(root, folder));
  const listed = location ? [] : locations.flatMap((entry) => classPathPlaces(entry) ?? []).filter(exists);
  return listed.length > 0 ? listed : (classPathPlaces(location) ?? PUBLIC_FOLDERS).filter(exists);
}

/** `server.static.location` and `.locations`. A placeholder that only the deployment can fill stays in the latter. */
export function staticLocationsOf(context: Context | undefined): StaticLocations {
  const written = (name: string): string => {
    const path = ["server", "static", name];
    const texts = context?.environment.searched.map(
      (source) =>
        source.find(path)?.value ??
        (source
          .below(path)
          .map(([, { value }]) => value)
          .join() ||
          undefined),
    );
    return texts?.find((text) => text !== undefined) ?? "";
  };
  const resolved = (text: string): string | undefined => {
    try {
      return context?.environment.resolve(text);
    } catch {
      return undefined;
    }
  };
  // Entry by entry, since a folder for uploads is often such a placeholder, beside the folder to copy.
  const entries = written("locations")
    .split(/,(?![^{]*\})/)
    .flatMap((entry) => (resolved(entry) ?? entry).split(","));
  return { location: resolved(written("location")), locations: entries.map((entry) => entry.trim()).filter(Boolean) };
}

/** Makes `public/` beside the bundle hold what the project's does, and nothing that has been removed from it. */
export function copyPublicFolder(root: string, outDir: string, locations: StaticLocations): void {
  const [folder = ""] = publicFoldersOf(root, locations);
  const source = folder && realpathSync(join(root, folder));
  const copy = join(outDir, "public");
  if (existsSync(copy) && realpathSync(copy) === source) return;
  const files = source ? filesIn({ name: folder, source }, "", [source]) : [];
  if (existsSync(join(copy, COPY_MARKER))) rmSync(copy, { recursive: true });
  if (!source) return;
  if (existsSync(copy) || `${realpathSync(outDir)}${sep}`.startsWith(source + sep)) {
    throw bootError(
      "EB_PUBLIC_INVALID",
      `${displayPath(copy)} cannot take the copy of ${folder}/: the build did not make it, or it lies inside ${folder}/.`,
      "Choose another --out-dir.",
    );
  }
  mkdirSync(copy);
  writeFileSync(join(copy, COPY_MARKER), folder);
  for (const path of files) {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    copyFileSync(join(source, path), join(copy, path));
  }
}

/** `ancestors` are the real paths of the folders above, by which a link that loops is known. */
function filesIn(top: { name: string; source: string }, folder: string, ancestors: readonly string[]): string[] {
  const { source } = top;
  const paths = readdirSync(join(source, folder)).map((name) => folder + name);
  return paths.filter(isPublic).flatMap((path) => {
    const real = existsSync(join(source, path)) ? realpathSync(join(source, path)) : "";
    if (!real.startsWith(source + sep) || ancestors.includes(real)) {
      throw bootError(
        "EB_PUBLIC_INVALID",
        `${top.name}/${printable(path)} is a link that leads out of ${top.name}/, nowhere, or round in a circle.`,
        "Put the file itself there, or remove the link.",
      );
    }
    const stats = statSync(real);
    return stats.isDirectory() ? filesIn(top, `${path}/`, [...ancestors, real]) : stats.isFile() ? path : [];
  });
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
