import type { FileSource, PackagedContents } from "./file-source.ts";
import type { Importer } from "./location-reader.ts";

/** An application's files. */
export interface AppFiles {
  readonly kind: "files";
  /** @internal Lowest precedence first. */
  readonly layers: readonly FileSource[];
  /** @internal What reads the locations that are no files, by their prefix. */
  readonly importers: Readonly<Record<string, Importer>>;
}

/**
 * Files that travel inside a bundle. `edgeboot build` writes this call.
 *
 * @example
 * app.with({ files: packagedFiles({ "application.yml": [[["links.lifetime", "30d", 2, 13]]] }) });
 */
export function packagedFiles(
  contents: PackagedContents,
  importers: Readonly<Record<string, Importer>> = {},
): AppFiles {
  return { kind: "files", layers: [packagedSource(contents)], importers };
}

/** @deprecated It is `packagedFiles` with no importers. */
export function defaultFiles(contents: PackagedContents): AppFiles {
  return packagedFiles(contents);
}

function packagedSource(contents: PackagedContents): FileSource {
  const files = new Map(Object.entries(contents));
  return {
    packaged: true,
    documents(path) {
      const content = files.get(path);
      return Array.isArray(content) ? content : undefined;
    },
    text(path) {
      const content = files.get(path);
      return typeof content === "string" ? content : undefined;
    },
    list(folder) {
      const inside = [...files.keys()].filter((path) => path.startsWith(folder));
      const names = inside.map((path) => path.slice(folder.length).replace(/\/.*/s, "/"));
      return names.length > 0 || folder === "" ? [...new Set(names)] : undefined;
    },
  };
}
