import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { bootError, messageOf } from "../../src/diagnostics/boot-error.ts";
import { printable } from "../../src/diagnostics/text.ts";
import type { AppFiles } from "../../src/environment/config/app-files.ts";
import { decodeText } from "../../src/environment/config/decode.ts";
import { EXTENSIONS, type FileSource } from "../../src/environment/config/file-source.ts";
import { parseProperties } from "../../src/environment/config/properties-parser.ts";
import { type Parsers, variableImporter } from "../../src/environment/config/variable-importer.ts";
import { limitExceeded, MAX_FILE_BYTES } from "../../src/environment/limits.ts";
import { CLASS_PATH, isInside } from "./class-path.ts";
import { configTreeImporter } from "./config-tree.ts";

const PARSERS = {
  properties: parseProperties,
  // The YAML library is large, so it is loaded only once there is a file for it.
  yaml: async (text, file) => (await import("../../src/environment/config/yaml-parser.ts")).parseYaml(text, file),
} satisfies Parsers;

/** The files in and below `root`, above those that the build packaged. */
export function filesOnDisk(root: string, packaged?: AppFiles): AppFiles {
  const disk = diskSource(root);
  const importers = { env: variableImporter(PARSERS), configtree: configTreeImporter(disk) };
  return { kind: "files", layers: [...(packaged?.layers ?? []), disk], importers };
}

export interface DiskSource extends FileSource {
  /** Where the file that `path` names lies, from the root. Nothing if there is none. */
  locate(path: string): string | undefined;
}

/** `application.yml` in any format and for any profile. */
export const MAIN_CONFIG = /^application(-[^/]+)?\.(ya?ml|properties)$/;

/** The files of a project. Those on its class path count as lying in the root, unless the root has its own. */
export function diskSource(root: string): DiskSource {
  const statOf = (path: string) => unlessAbsent(path, () => statSync(resolve(root, path), { throwIfNoEntry: false }));
  const isFile = (path: string): boolean => !!statOf(path)?.isFile();
  const hasClassPath = !!statOf(CLASS_PATH);
  // Two applications' config files are never mixed, whatever their extensions and profiles are.
  const hasOwnConfig = hasClassPath && EXTENSIONS.some((extension) => isFile(`application${extension}`));
  const mayBeOnClassPath = (path: string): boolean =>
    hasClassPath && isInside(path) && !(hasOwnConfig && MAIN_CONFIG.test(path));

  const locate = (path: string): string | undefined =>
    [path, ...(mayBeOnClassPath(path) ? [CLASS_PATH + path] : [])].find(isFile);

  const read = (place: string): string | undefined =>
    unlessAbsent(place, () => {
      if (statSync(resolve(root, place)).size > MAX_FILE_BYTES) throw limitExceeded(place, MAX_FILE_BYTES, "bytes");
      return decodeText(readFileSync(resolve(root, place)), place);
    });

  const namesIn = (folder: string): string[] | undefined =>
    unlessAbsent(folder, () =>
      readdirSync(resolve(root, folder), { withFileTypes: true }).map((entry) => {
        const target = entry.isSymbolicLink() ? statOf(join(folder, entry.name)) : entry;
        return target?.isDirectory() ? `${entry.name}/` : entry.name;
      }),
    );

  return {
    packaged: false,
    locate,
    text(path) {
      const place = locate(path);
      return place && read(place);
    },
    documents(path, format) {
      const place = locate(path);
      return place === undefined ? undefined : PARSERS[format](read(place) ?? "", place);
    },
    list(folder) {
      const own = namesIn(folder);
      const others = mayBeOnClassPath(folder) ? namesIn(CLASS_PATH + folder) : undefined;
      if (!others) return own;
      return [...new Set([...(own ?? []), ...others.filter((name) => mayBeOnClassPath(folder + name))])];
    },
  };
}

/** A file that is there and cannot be read is an error: running without its values would be worse. */
function unlessAbsent<T>(path: string, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(code)) return undefined;
    if (code.startsWith("EB_")) throw error;
    const description = printable(`${path || "The working directory"} cannot be read: ${messageOf(error)}.`);
    throw bootError("EB_CONFIG_UNREADABLE", description, "Give this process the permission to read it.", { path });
  }
}
