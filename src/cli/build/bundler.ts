import { isBuiltin } from "node:module";
import {
  type BuildFailure,
  type BuildOptions,
  type BuildResult,
  build,
  formatMessages,
  type Metafile,
  type OnResolveArgs,
  type OnResolveResult,
  type Plugin,
  type ResolveResult,
} from "esbuild";
import { bootError } from "../../diagnostics/boot-error.ts";
import { EDGEBOOT_ROOT, type Project } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { keepDroppedBarrels } from "./barrels.ts";

/** Marks a resolution that a plugin asked for itself, so that it does not loop. */
export const NESTED = "nested";

export const ONE_COPY = "edgeboot-one-copy";

/** Lets CommonJS dependencies `require` built-in modules from inside an ES module. */
export const REQUIRE_BANNER = `import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);`;

/** Bundles `code` as if it were a module in the project's root. Nothing is written. */
export async function bundle(
  project: Project,
  target: Target,
  code: string,
  options: BuildOptions,
): Promise<BuildResult<{ write: false }>> {
  const first = await runEsbuild(project, target, code, options);
  const repair = keepDroppedBarrels(project, first.metafile as Metafile, !!options.splitting);
  return repair
    ? runEsbuild(project, target, code, { ...options, plugins: [...(options.plugins ?? []), repair] })
    : first;
}

async function runEsbuild(
  project: Project,
  target: Target,
  code: string,
  options: BuildOptions,
): Promise<BuildResult<{ write: false }>> {
  try {
    return await build({
      stdin: { contents: code, resolveDir: project.root, sourcefile: "<entry>" },
      absWorkingDir: project.root,
      bundle: true,
      format: "esm",
      charset: "utf8",
      logLevel: "silent",
      // No runtime has standard decorators yet, and lowering keeps a class's name through minifying.
      supported: { decorators: false },
      ...options,
      conditions: ["edgeboot-bundle", `edgeboot-${target.name}`, ...(options.conditions ?? [])],
      metafile: true,
      write: false,
    });
  } catch (error) {
    const { errors } = error as BuildFailure;
    if (!errors) throw error;
    const messages = await formatMessages(errors, { kind: "error", color: false });
    throw bootError(
      "EB_BUILD_FAILED",
      messages.join("").trim(),
      "Correct the code. A package that cannot be bundled goes in --external.",
    );
  }
}

/**
 * Takes `edgeboot` from the running copy, whose generated code it has to match, and gives that copy the application's
 * own Hono. `divert` may say what becomes of a file of either.
 */
export function oneCopy(project: Project, divert?: (path: string) => OnResolveResult | undefined): Plugin {
  return {
    name: ONE_COPY,
    setup(build) {
      // esbuild reads the folders anew for each question that a plugin asks, and many files import the same names.
      const answers = new Map<string, Promise<ResolveResult>>();
      build.onResolve({ filter: /^(edgeboot|hono)(\/|$)/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData === NESTED) return undefined;
        const from = (folder: string): Promise<ResolveResult> => {
          const key = [path, kind, folder].join();
          if (!answers.has(key))
            answers.set(key, build.resolve(path, { kind, resolveDir: folder, pluginData: NESTED }));
          return answers.get(key) as Promise<ResolveResult>;
        };
        if (path.startsWith("edgeboot")) {
          const own = await from(EDGEBOOT_ROOT);
          return (own.path && divert?.(own.path)) || own;
        }
        for (const folder of resolveDir.startsWith(EDGEBOOT_ROOT)
          ? [project.root, resolveDir]
          : [resolveDir, EDGEBOOT_ROOT]) {
          const found = await from(folder);
          if (found.path) return (kind !== "require-call" && divert?.(found.path)) || found;
        }
        return undefined;
      });
    },
  };
}

/** Replaces the `packages` with CommonJS `contents`, from which any name can be imported. */
export function standIns(
  name: string,
  packages: readonly string[],
  contents: (specifier: string) => string,
  appliesTo: (request: OnResolveArgs) => boolean = () => true,
): Plugin {
  return {
    name,
    setup(build) {
      if (packages.length === 0) return;
      build.onResolve({ filter: patternFor(packages) }, (request) =>
        request.pluginData === NESTED || !appliesTo(request) ? undefined : { path: request.path, namespace: name },
      );
      build.onLoad({ filter: /./, namespace: name }, ({ path }) => ({ contents: contents(path) }));
    },
  };
}

/** As Wrangler's `alias`: a whole import is replaced by a package, or by a path from the project's root. */
export function aliases(project: Project, alias: Readonly<Record<string, string>>): Plugin {
  return {
    name: "aliases",
    setup(build) {
      for (const [name, replacement] of Object.entries(alias)) {
        build.onResolve({ filter: new RegExp(`^${literally(name)}$`) }, ({ kind, pluginData }) => {
          if (pluginData === NESTED) return undefined;
          return build.resolve(replacement, { kind, resolveDir: project.root, pluginData: NESTED });
        });
      }
    },
  };
}

/** Leaves Node's modules to workerd. It has no `require`, so a CommonJS dependency gets them through an import. */
export const workerdBuiltIns: Plugin = {
  name: "workerd-built-ins",
  setup(build) {
    build.onResolve({ filter: /^[\w:/]+$/ }, ({ path, kind }) => {
      if (!isBuiltin(path) && !path.startsWith("cloudflare:")) return undefined;
      const prefixed = path.includes(":") ? path : `node:${path}`;
      return kind === "require-call" ? { path: prefixed, namespace: "required" } : { path: prefixed, external: true };
    });
    build.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `import * as all from ${JSON.stringify(path)}; module.exports = all.default ?? all;`,
    }));
  },
};

/** Whether `specifier` imports one of `packages`, or a path inside it. A name may hold a `*`. */
export function importsFrom(packages: readonly string[], specifier: string): boolean {
  return packages.length > 0 && patternFor(packages).test(specifier);
}

function patternFor(packages: readonly string[]): RegExp {
  return new RegExp(`^(${packages.map((name) => name.split("*").map(literally).join(".*")).join("|")})(/|$)`);
}

/** As a regular expression that both JavaScript and esbuild read. */
export function literally(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}
