import { realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "esbuild";
import { findPackage } from "../../../adapters/process/packages.ts";
import { hasNodeCompat, type WranglerConfig } from "../check/wrangler-config.ts";
import { EDGEBOOT_LIBRARY, type Project, readJson } from "../project.ts";
import { NESTED } from "./bundler.ts";

/**
 * Gives Node's modules the stand-ins that Wrangler would. With `nodejs_compat` those are the polyfills of the project's
 * own Wrangler, for what workerd lacks at the compatibility date. Without it, they are packages such as `buffer`.
 */
export function workerdPolyfills(project: Project, environments: readonly WranglerConfig[]): Plugin {
  const [oldest] = environments
    .filter(hasNodeCompat)
    .sort((a, b) => a.compatibilityDate.localeCompare(b.compatibilityDate));
  let polyfills: Promise<(specifier: string) => string | undefined> | undefined;
  return {
    name: "workerd-polyfills",
    setup(build) {
      build.onResolve({ filter: /^[a-z_][\w:/-]*$/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (pluginData === NESTED || importer.startsWith(EDGEBOOT_LIBRARY)) return undefined;
        if (!oldest) {
          if (!isBuiltin(path) || path.startsWith("node:")) return undefined;
          // With a slash at its end the name can only mean a package.
          const found = await build.resolve(`${path}/`, { kind, importer, resolveDir, pluginData: NESTED });
          return found.errors.length === 0 && !found.external ? found : undefined;
        }
        // If Wrangler bundles the output once more, it fills in the built-in modules for each environment.
        if (isBuiltin(path) && environments.every(({ bundles }) => bundles)) return undefined;
        polyfills ??= loadPolyfills(project, oldest);
        const file = (await polyfills)(path);
        if (!file) return undefined;
        return kind === "require-call" ? { path, namespace: "polyfill", pluginData: file } : { path: file };
      });
      build.onLoad({ filter: /./, namespace: "polyfill" }, ({ pluginData: file }) => ({
        contents: `const { default: main, ...named } = require(${JSON.stringify(file)});
          module.exports = main ?? {};
          for (const name in named) if (!(name in module.exports)) module.exports[name] = named[name];`,
        resolveDir: project.root,
      }));
    },
  };
}

async function loadPolyfills(
  { root }: Project,
  { compatibilityDate, compatibilityFlags }: WranglerConfig,
): Promise<(specifier: string) => string | undefined> {
  const wrangler = findPackage("wrangler", root);
  const preset = wrangler && findPackage("@cloudflare/unenv-preset", realpathSync(wrangler));
  if (!wrangler || !preset) return () => undefined;
  const { resolve } = createRequire(join(realpathSync(wrangler), "package.json"));
  // It can only be imported, so `resolve` does not find it.
  const { exports } = readJson<{ exports: { ".": { import: string } } }>(join(preset, "package.json"));
  const { getCloudflarePreset } = await import(pathToFileURL(join(preset, exports["."].import)).href);
  if (!getCloudflarePreset) return () => undefined;
  const { defineEnv } = await import(pathToFileURL(resolve("unenv")).href);
  const presets = [getCloudflarePreset({ compatibilityDate, compatibilityFlags })];
  const { alias, external } = defineEnv({ presets, npmShims: true }).env as {
    alias: Record<string, string>;
    external: string[];
  };
  return (specifier) => {
    // Wrangler keeps the real `debug`.
    const polyfill = Object.hasOwn(alias, specifier) && specifier !== "debug" ? alias[specifier] : undefined;
    return polyfill && !external.includes(polyfill) ? resolve(polyfill) : undefined;
  };
}
