import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import process from "node:process";
import { type BootError, bootError, messageOf } from "../diagnostics/boot-error.ts";
import { decodeText, utf16Of } from "../environment/config/decode.ts";

/** Where an application lies. Both paths are absolute. */
export interface Project {
  /** The folder of `application.yml`. */
  readonly root: string;
  /** The module whose default export is the application. */
  readonly app: string;
}

export const PROJECT_FLAGS = {
  root: { value: "DIR", help: "The project's folder (default: the current one)" },
  app: { value: "FILE", help: "The application's module, from the root (default: src/app.ts)" },
} as const;

export interface ProjectOptions {
  readonly root?: string;
  readonly app?: string;
}

/** The folder of the running copy of edgeboot. */
export const EDGEBOOT_ROOT = dirname(createRequire(import.meta.url).resolve("edgeboot/package.json"));

export const EDGEBOOT_LIBRARY = join(EDGEBOOT_ROOT, "lib") + sep;

/** A developer's own variables, for an application that runs on their machine. A later one wins. */
export const ENV_FILES = [".env", ".dev.vars"];

const APP_MODULES = ["ts", "tsx", "mts", "js", "jsx", "mjs"].map((extension) => `src/app.${extension}`);

export function findProject({ root = ".", app }: ProjectOptions): Project | undefined {
  const found = (app ? [app] : APP_MODULES).map((path) => resolve(root, path)).find(existsSync);
  return found ? { root: realpathSync(root), app: realpathSync(found) } : undefined;
}

export function requireProject(options: ProjectOptions): Project {
  const project = findProject(options);
  if (project) return project;
  throw bootError(
    "EB_APP_NOT_FOUND",
    `There is no ${options.app ?? "src/app.ts"} in ${resolve(options.root ?? ".")}.`,
    "Run this in the project's folder, or name the application's module with --root and --app.",
  );
}

/** The nearest of the files `names`, in `folder` or above it. */
export function findUp(folder: string, names: readonly string[]): string | undefined {
  const found = names.map((name) => join(folder, name)).find(existsSync);
  return found ?? (dirname(folder) === folder ? undefined : findUp(dirname(folder), names));
}

export function readText(file: string): string {
  return decodeText(readFileSync(file), displayPath(file));
}

/** The fault of a file that `reader`, which knows only UTF-8, would not read as edgeboot does. */
export function unlessUtf8(file: string, reader: string): BootError | undefined {
  const bytes = readFileSync(file);
  const isUtf16 = !!utf16Of(bytes);
  if (!isUtf16 && isUtf8(bytes)) return undefined;
  const problem = `is ${isUtf16 ? "UTF-16" : "in a Windows code page"}, and ${reader} reads only UTF-8`;
  return bootError("EB_CONFIG_SYNTAX", `${displayPath(file)} ${problem}.`, "Save the file as UTF-8.");
}

export function readJson<T>(file: string): T {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw bootError("EB_CONFIG_SYNTAX", `${displayPath(file)} is not JSON: ${messageOf(error)}.`, "Correct the file.");
  }
}

/** From `folder`, with `/` on every system. */
export function displayPath(path: string, folder = process.cwd()): string {
  return relative(folder, path).replaceAll(sep, "/");
}
