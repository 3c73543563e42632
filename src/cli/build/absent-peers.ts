import type { Plugin } from "esbuild";
import { findPackage } from "../../../adapters/process/packages.ts";
import { EDGEBOOT_LIBRARY, EDGEBOOT_ROOT, type Project } from "../project.ts";
import { importsFrom } from "./bundler.ts";

const OPTIONAL_PEERS = ["@platformatic/kafka", "@redis/client", "kysely", "mysql2", "pg"];

/**
 * esbuild resolves the imports of every file that an entry point leads to, also of those that it then drops. So an
 * application that uses one decorator would need the package of every driver that another decorator could load.
 */
export function absentPeers({ root }: Project): Plugin {
  const absent = OPTIONAL_PEERS.filter((name) => !findPackage(name, root) && !findPackage(name, EDGEBOOT_ROOT));
  return {
    name: "absent-peers",
    setup(build) {
      if (absent.length === 0) return;
      // The application's own import of such a package is still an error.
      build.onResolve({ filter: /^[^./#]/ }, ({ path, importer, namespace }) => {
        // In separate modules, an `import()` that has been resolved is asked about again, for the module around it.
        const isOurs = importer.startsWith(EDGEBOOT_LIBRARY) || namespace === "imported";
        return isOurs && importsFrom(absent, path) ? { path, namespace: "absent" } : undefined;
      });
      build.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "module.exports = {};" }));
    },
  };
}
