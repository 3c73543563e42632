import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { OnLoadResult, Plugin } from "esbuild";
import { displayPath, type Project, readText } from "../project.ts";
import { literally, NESTED } from "./bundler.ts";

/** Says what a file that is not code imports as. */
export interface Rule {
  readonly type: string;
  readonly globs: readonly string[];
  readonly fallthrough?: boolean;
}

export const FILE_TYPES = ["Text", "Data", "CompiledWasm"];

const DEFAULT_RULES: readonly Rule[] = [
  { type: "Text", globs: ["**/*.txt", "**/*.html", "**/*.sql"] },
  { type: "Data", globs: ["**/*.bin"] },
  { type: "CompiledWasm", globs: ["**/*.wasm", "**/*.wasm?module"] },
];

export function withDefaultRules(rules: readonly Rule[]): Rule[] {
  return [...rules.filter(({ type }) => FILE_TYPES.includes(type)), ...DEFAULT_RULES];
}

/** Whether Wrangler would upload a file as that `type`. A rule without `fallthrough` ends those of its type. */
export function uploadsAs(rules: readonly Rule[], type: string, fileName: string): boolean {
  const ofType = withDefaultRules(rules).filter((rule) => rule.type === type);
  const inForce = ofType.slice(0, ofType.findIndex(({ fallthrough }) => !fallthrough) + 1);
  // The copy lies in another folder and has a hash in its name, so only a glob for a whole extension is sure to fit.
  return inForce.some(({ globs }) =>
    globs.some((glob) => /^\*\*\/\*\.\w+$/.test(glob) && fileName.endsWith(glob.slice(4))),
  );
}

/** What the first of the rules that fits says that `specifier` imports as. */
export function typeOfImport(rules: readonly Rule[], specifier: string): string | undefined {
  return rules.find(({ globs }) => globs.some((glob) => new RegExp(patternOf(glob)).test(specifier)))?.type;
}

/** Whether `./schema.sql` has led to `schema.sql.ts`, which no rule for `.sql` means. */
export function isCodeFor(specifier: string, file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file) && basename(file).startsWith(`${basename(specifier)}.`);
}

/** As Wrangler reads a glob against an import: a star also crosses folders. */
function patternOf(glob: string): string {
  return `^${glob.split(/\*+/).map(literally).join(".*")}$`;
}

interface ImportedFile {
  readonly type: string;
  readonly file: string;
}

/**
 * Imports files as `rules` say: text, an `ArrayBuffer` or a `WebAssembly.Module`. One that `staysFile` is copied beside
 * the bundle for the platform to load, and any other goes into it.
 */
export function importByRules(
  project: Project,
  rules: readonly Rule[],
  staysFile: (type: string, fileName: string) => boolean = () => false,
): Plugin {
  const load = ({ type, file }: ImportedFile): OnLoadResult => {
    if (type === "Text") return { contents: readText(file), loader: "text" };
    if (staysFile(type, basename(file))) return { contents: readFileSync(file), loader: "copy" };
    const value = type === "Data" ? "bytes.buffer" : "new WebAssembly.Module(bytes)";
    return { contents: `import bytes from "edgeboot:bytes";\nexport default ${value};`, pluginData: file };
  };
  return {
    name: "import-by-rules",
    setup(build) {
      for (const { type, globs } of rules.filter(({ globs }) => globs.length > 0)) {
        const filter = new RegExp(globs.map(patternOf).join("|"));
        build.onResolve({ filter }, async ({ path, kind, importer, resolveDir, pluginData, with: attributes }) => {
          if (pluginData === NESTED || attributes.type) return undefined;
          const found = await build.resolve(path.replace(/\?\w*$/, ""), {
            kind,
            importer,
            resolveDir,
            pluginData: NESTED,
          });
          if (found.errors.length > 0 || found.external || isCodeFor(path, found.path)) return undefined;
          // Relative, since it ends up in source maps.
          return {
            path: displayPath(found.path, project.root),
            namespace: type,
            pluginData: { type, file: found.path },
          };
        });
      }
      for (const namespace of FILE_TYPES)
        build.onLoad({ filter: /./, namespace }, ({ pluginData }) => load(pluginData));
      build.onResolve({ filter: /^edgeboot:bytes$/ }, ({ importer, pluginData }) => ({
        path: importer,
        namespace: "bytes",
        pluginData,
      }));
      build.onLoad({ filter: /./, namespace: "bytes" }, ({ pluginData }) => ({
        contents: readFileSync(pluginData),
        loader: "binary",
      }));
    },
  };
}
