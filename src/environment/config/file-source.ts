import type { MaybePromise } from "../../support/promises.ts";

export type ConfigFormat = "yaml" | "properties";

/** Lowest precedence first. */
export const EXTENSIONS = [".yaml", ".yml", ".properties"];

/** A flattened key with its value, and where the value begins. */
export type ConfigEntry = readonly [key: string, value: string, line: number, column: number];
export type ConfigDocument = readonly ConfigEntry[];

/** `file` is for messages only. */
export type ConfigParser = (text: string, file: string) => ConfigDocument[];

/** Files on a disk or in a bundle. Paths use `/`, and a folder's ends with one or is empty. */
export interface FileSource {
  /** Whether the build put these files into the bundle. */
  readonly packaged: boolean;
  documents(path: string, format: ConfigFormat): MaybePromise<readonly ConfigDocument[] | undefined>;
  text(path: string): string | undefined;
  /** The names in a folder, those of folders with a trailing `/`. Nothing if there is no such folder. */
  list(folder: string): readonly string[] | undefined;
}

/** By path: a config file's parsed documents, another file's text, or `null` for one that merely exists. */
export type PackagedContents = Readonly<Record<string, readonly ConfigDocument[] | string | null>>;

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}

/** Removes `.` and `..`, so that one file has one path. */
export function normalizePath(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]+/)) {
    const parent = parts.at(-1);
    if (part === ".." && parent && parent !== "..") parts.pop();
    else if (part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** The path in a location such as `classpath:/i18n/messages` or `file:./banner.txt`. */
export function resourcePath(location: string): string {
  return normalizePath(location.replace(/^(classpath\*?:\/*|file:)/, ""));
}

export function isAbsolute(path: string): boolean {
  return /^([a-z]:)?[\\/]/i.test(path);
}

export function fileExists(sources: readonly FileSource[], path: string): boolean {
  const normal = normalizePath(path).replace(/\/$/, "");
  const folder = folderOf(normal);
  const name = normal.slice(folder.length);
  return sources.some((source) => source.list(folder)?.some((entry) => entry === name || entry === `${name}/`));
}
