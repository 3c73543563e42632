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
import { bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { isPublic } from "../../web/files/names.ts";
import { displayPath } from "../project.ts";

/** Marks a copy as the build's own, and so as one that it may delete. */
const MARKER = ".edgeboot";

export function hasPublicFolder(root: string): boolean {
  return !!statSync(join(root, "public"), { throwIfNoEntry: false })?.isDirectory();
}

/** Makes `public/` beside the bundle hold what the project's does, and nothing that has been removed from it. */
export function copyPublicFolder(root: string, outDir: string): void {
  const source = hasPublicFolder(root) ? realpathSync(join(root, "public")) : undefined;
  const copy = join(outDir, "public");
  if (existsSync(copy) && realpathSync(copy) === source) return;
  const files = source ? filesIn(source, "", [source]) : [];
  if (existsSync(join(copy, MARKER))) rmSync(copy, { recursive: true });
  if (!source) return;
  if (existsSync(copy) || `${realpathSync(outDir)}${sep}`.startsWith(source + sep)) {
    throw bootError(
      "EB_PUBLIC_INVALID",
      `${displayPath(copy)} cannot take the copy of public/: the build did not make it, or it lies inside public/.`,
      "Choose another --out-dir.",
    );
  }
  mkdirSync(copy);
  writeFileSync(join(copy, MARKER), "");
  for (const path of files) {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    copyFileSync(join(source, path), join(copy, path));
  }
}

/** `ancestors` are the real paths of the folders above, by which a link that loops is known. */
function filesIn(source: string, folder: string, ancestors: readonly string[]): string[] {
  const paths = readdirSync(join(source, folder)).map((name) => folder + name);
  return paths.filter(isPublic).flatMap((path) => {
    const real = existsSync(join(source, path)) ? realpathSync(join(source, path)) : "";
    if (!real.startsWith(source + sep) || ancestors.includes(real)) {
      throw bootError(
        "EB_PUBLIC_INVALID",
        `public/${printable(path)} is a link that leads out of public/, nowhere, or round in a circle.`,
        "Put the file itself there, or remove the link.",
      );
    }
    const stats = statSync(real);
    return stats.isDirectory() ? filesIn(source, `${path}/`, [...ancestors, real]) : stats.isFile() ? path : [];
  });
}
