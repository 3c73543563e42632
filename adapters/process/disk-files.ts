import { readdirSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { bootError, messageOf } from "../../src/diagnostics/boot-error.ts";
import { printable } from "../../src/diagnostics/text.ts";
import type { AppFiles } from "../../src/environment/config/app-files.ts";
import { decodeText } from "../../src/environment/config/decode.ts";
import type { FileSource } from "../../src/environment/config/file-source.ts";
import { parseProperties } from "../../src/environment/config/properties-parser.ts";
import { type Parsers, variableImporter } from "../../src/environment/config/variable-importer.ts";
import { limitExceeded, MAX_FILE_BYTES } from "../../src/environment/limits.ts";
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

export function diskSource(root: string): FileSource {
  const text = (path: string): string | undefined =>
    unlessAbsent(path, () => {
      const stats = statSync(resolve(root, path), { throwIfNoEntry: false });
      if (!stats?.isFile()) return undefined;
      if (stats.size > MAX_FILE_BYTES) throw limitExceeded(path, MAX_FILE_BYTES, "bytes");
      return decodeText(readFileSync(resolve(root, path)), path);
    });

  return {
    packaged: false,
    text,
    documents(path, format) {
      const content = text(path);
      return content === undefined ? undefined : PARSERS[format](content, path);
    },
    list: (folder) =>
      unlessAbsent(folder, () =>
        readdirSync(resolve(root, folder), { withFileTypes: true }).map((entry) => {
          const target = entry.isSymbolicLink()
            ? unlessAbsent(folder, () => statSync(resolve(root, folder, entry.name)))
            : entry;
          return target?.isDirectory() ? `${entry.name}/` : entry.name;
        }),
      ),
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
