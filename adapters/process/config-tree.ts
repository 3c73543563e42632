import { BootError } from "../../src/diagnostics/boot-error.ts";
import type { Logger } from "../../src/diagnostics/logging.ts";
import { type FileSource, normalizePath } from "../../src/environment/config/file-source.ts";
import { foldersOf, locationError } from "../../src/environment/config/location.ts";
import type { Importer } from "../../src/environment/config/location-reader.ts";
import { limitExceeded } from "../../src/environment/limits.ts";
import { IndexedSource, type Property } from "../../src/environment/property-source.ts";

/** Lower than for other nesting, because the system stops following a loop of links at about 40. */
const MAX_FOLDERS = 20;

const BINARY = /\.(p12|pfx|jks|jceks|keystore|truststore|der|keytab|bin|gz)$/i;

/** Reads `configtree:` imports: a folder with one file for each value, as Docker and Kubernetes mount secrets. */
export function configTreeImporter(disk: FileSource): Importer {
  /** A tree may also hold files that are not text, such as a key store. They are no properties. */
  function textOf(path: string, log: Logger | undefined): string | undefined {
    try {
      return disk.text(path);
    } catch (error) {
      if (!(error instanceof BootError) || error.code !== "EB_CONFIG_SYNTAX") throw error;
      if (!BINARY.test(path)) log?.warn(`${error.description} It gives no property.`);
      return undefined;
    }
  }

  function read(root: string, folder: string, depth: number, log: Logger | undefined): Property[] {
    if (depth > MAX_FOLDERS) throw limitExceeded(root, MAX_FOLDERS, "levels");
    // Kubernetes keeps its own copies in folders that begin with two dots.
    const names = (disk.list(root + folder) ?? []).filter((name) => !name.startsWith("..")).sort();
    return names.flatMap((name) => {
      if (name.endsWith("/")) return read(root, folder + name, depth + 1, log);
      const origin = root + folder + name;
      const value = textOf(origin, log)?.replace(/^([^\r\n]*)\r?\n$/, "$1");
      // As in /run/secrets. Elsewhere a tree is as likely a ConfigMap.
      const secret = /secret/i.test(root);
      return value === undefined ? [] : { key: (folder + name).replaceAll("/", "."), value, origin, secret };
    });
  }

  return (location, _variables, log?: Logger) => {
    if (!location.path.endsWith("/"))
      throw locationError("EB_CONFIG_LOCATION", location, "is not a folder", "End it with /.");
    const roots = foldersOf(location, normalizePath(location.path), disk);
    return roots[0] === undefined
      ? undefined
      : roots.map((root) => new IndexedSource(`config tree ${root}`, read(root, "", 0, log)));
  };
}
