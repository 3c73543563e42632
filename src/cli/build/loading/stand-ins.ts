import { isBuiltin } from "node:module";
import type { Plugin } from "esbuild";
import { importsFrom, NESTED } from "../bundler.ts";

function blank(): void {}

/** Can be called, constructed, extended and read from, which is all that a module does with an import as it loads. */
export const anything: object = new Proxy(blank, {
  get(_, key) {
    if (key === "prototype") return blank.prototype;
    if (key === Symbol.toPrimitive) return () => "";
    return key === "then" || key === "__esModule" ? undefined : anything;
  },
  apply: () => anything,
  construct: (_, __, target) => (target === anything ? anything : Object.create(target.prototype)),
});

/** Where the loaded code finds its `LoadingScope`. */
export const SCOPE = Symbol.for("edgeboot.loading");
const FROM_SCOPE = `globalThis[Symbol.for(${JSON.stringify(SCOPE.description)})]`;

export interface LoadingScope {
  readonly anything: object;
  readonly env: object;
}

/** The globals of workerd that Node lacks and that a module may touch as it loads. */
const WORKERD_GLOBALS = ["caches", "HTMLRewriter", "WebSocketPair", "Cloudflare", "scheduler", "addEventListener"];

export const WORKERD_DEFINES = {
  ...Object.fromEntries(WORKERD_GLOBALS.map((name) => [name, "__edgebootAnything"])),
  self: "globalThis",
  "navigator.userAgent": '"Cloudflare-Workers"',
};

export const STAND_IN_BANNER = `const __edgebootAnything=${FROM_SCOPE}.anything;`;

/** esbuild takes a module's named exports from its prototype, and its default export is the module itself. */
const ANY_MODULE = "new Proxy(__edgebootAnything, { getPrototypeOf: () => __edgebootAnything })";
const WORKERS_MODULE = `Object.create(__edgebootAnything, { env: { value: ${FROM_SCOPE}.env, enumerable: true } })`;

/**
 * Stands in for the modules of other runtimes, for the `external` packages, and for those that are not installed.
 * Whether one may be missing is not known before the conditions are. The real bundle reports those that may not.
 */
export function foreignModules(external: readonly string[]): Plugin {
  return {
    name: "foreign-modules",
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
        if (pluginData === NESTED) return undefined;
        const foreign = { path, namespace: "foreign" };
        if (/^(cloudflare|bun|npm|jsr):|^bun$/.test(path) || importsFrom(external, path)) return foreign;
        if (isBuiltin(path)) return { path, external: true };
        if (kind === "require-call") return undefined;
        const found = await build.resolve(path, { kind, resolveDir, importer, pluginData: NESTED });
        return found.errors.length > 0 ? foreign : undefined;
      });
      build.onLoad({ filter: /./, namespace: "foreign" }, ({ path }) => ({
        contents: `module.exports = ${path === "cloudflare:workers" ? WORKERS_MODULE : ANY_MODULE};`,
      }));
    },
  };
}
