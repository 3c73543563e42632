import type { BuildOptions } from "esbuild";
import { bcryptWithoutNodeCrypto } from "../targets/bcrypt-bundling.ts";
import { kafkaWasmInlined } from "../targets/kafka-bundling.ts";
import { absentPackages } from "./absent-packages.ts";
import { aliases, oneCopy, workerdBuiltIns } from "./bundler.ts";
import type { Inspection } from "./inspect.ts";
import { importByRules, uploadsAs } from "./rules.ts";
import { nodeEnvOf } from "./settings.ts";
import { sqlConditions } from "./sql.ts";
import { workerdPolyfills } from "./workerd-polyfills.ts";

/** Where imported files go that stay files. */
export const FILES_FOLDER = "files";

/** What esbuild is told for the bundle that will run. */
export function bundleOptions(inspection: Inspection): BuildOptions {
  const { project, target, packages, settings, isDevelopment } = inspection;
  const base = { ...target.esbuild, ...(settings.external.length === 0 && target.whenSelfContained) };
  const own = target.name === "workers" ? forWorkerd(inspection) : forProcess(inspection, base);
  return {
    ...base,
    ...own,
    // A development server wants the bundle soon rather than small.
    minify: !isDevelopment,
    keepNames: true,
    charset: "ascii",
    sourcemap: "linked",
    legalComments: "eof",
    assetNames: `${FILES_FOLDER}/[name]-[hash]`,
    external: [...(base.external ?? []), ...settings.external],
    conditions: [
      ...(target.name === "workers" ? [] : ["module"]),
      ...(base.conditions ?? []),
      ...sqlConditions(project.root, packages),
      ...(target.conditions?.(inspection.wrangler) ?? []),
    ],
    define: { ...base.define, ...own.define },
    plugins: [
      aliases(project, settings.alias),
      oneCopy(project),
      ...absentPackages(inspection),
      ...(own.plugins ?? []),
    ],
  };
}

/** With `no_bundle` Wrangler does none of its own bundling, so all of that is done here. */
function forWorkerd({ project, settings, wrangler, isDevelopment }: Inspection): BuildOptions {
  const environments = wrangler?.all ?? [];
  // If Wrangler bundles the output once more it replaces these itself, and it knows the environment and the command.
  const isLeftToWrangler = environments.length > 0 && environments.every(({ bundles }) => bundles);
  const nodeEnv = ["", "global.", "globalThis."].map((owner) => `${owner}process.env.NODE_ENV`);
  const defined = {
    "navigator.userAgent": '"Cloudflare-Workers"',
    ...Object.fromEntries(nodeEnv.map((name) => [name, JSON.stringify(nodeEnvOf(isDevelopment))])),
    ...settings.define,
  };
  const left = isLeftToWrangler ? [...nodeEnv, ...environments.flatMap(({ define }) => Object.keys(define))] : [];
  // workerd compiles no WebAssembly from bytes, and takes data from a file at less cost than from code.
  const staysFile = (type: string, name: string): boolean =>
    type === "CompiledWasm" ||
    (environments.length > 0 && environments.every(({ rules }) => uploadsAs(rules, type, name)));
  return {
    define: { ...defined, ...Object.fromEntries(left.map((name) => [name, name])) },
    plugins: [
      importByRules(project, settings.rules, staysFile),
      bcryptWithoutNodeCrypto,
      ...(environments.length > 0 ? [workerdPolyfills(project, environments)] : []),
      workerdBuiltIns,
    ],
  };
}

/** An ES module has no `__dirname`. The bundle's own suits code that only needs a folder. */
export const FILE_NAMES = { __dirname: "import.meta.dirname", __filename: "import.meta.filename" };

const SET_NODE_ENV = 'globalThis.process.env.NODE_ENV??="production"';

function forProcess({ project, settings }: Inspection, { banner }: BuildOptions): BuildOptions {
  // A package that is left out loads before any code of the bundle runs, so it takes an import to come first.
  const setNodeEnv =
    settings.external.length > 0 ? `import'data:text/javascript,${encodeURIComponent(SET_NODE_ENV)}'` : SET_NODE_ENV;
  return {
    banner: { js: `${setNodeEnv};${banner?.js ?? ""}` },
    define: { ...FILE_NAMES, ...settings.define },
    plugins: [importByRules(project, settings.rules), kafkaWasmInlined],
  };
}
