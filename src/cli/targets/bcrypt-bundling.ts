import type { Plugin } from "esbuild";

/**
 * bcryptjs imports Node's `crypto` for runtimes without Web Crypto, and never uses it on Workers. Left in, that import
 * would ask `nodejs_compat` of every Worker with the security starter.
 */
export const bcryptWithoutNodeCrypto: Plugin = {
  name: "bcrypt-without-node-crypto",
  setup(build) {
    build.onResolve({ filter: /^crypto$/ }, ({ path, importer }) =>
      /[\\/]node_modules[\\/]bcryptjs[\\/]index\.js$/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "export default {};" }));
  },
};
