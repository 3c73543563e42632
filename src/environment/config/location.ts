import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { type ConfigFormat, EXTENSIONS, type FileSource, folderOf, isAbsolute, normalizePath } from "./file-source.ts";

/** One entry of `boot.config.import`, `location` or `additional-location`. */
export interface Location {
  readonly text: string;
  /** Who asked for it. */
  readonly origin: string;
  readonly optional: boolean;
  /** Such as `file`, `classpath`, `env` or `configtree`, or nothing for a path beside the importing file. */
  readonly scheme: string | undefined;
  readonly path: string;
  /** The extension from a hint such as `[.yaml]`. */
  readonly hint: string | undefined;
}

/** A file that a location may stand for. Its profile variants are `stem-profile` plus `extension`. */
export interface Candidate {
  readonly stem: string;
  readonly extension: string;
  readonly format: ConfigFormat;
}

export const DEFAULT_NAME = "application";
export const DEFAULT_LOCATION = "optional:file:./;optional:file:./config/;optional:file:./config/*/";

export const AWS_SCHEMES: readonly string[] = ["aws-secretsmanager", "aws-parameterstore"];

export function isOnAws({ scheme = "" }: Location): boolean {
  return AWS_SCHEMES.includes(scheme);
}

/** Such as Spring Cloud's `configserver:`, `vault:` and `nacos:`. */
export function hasUnknownPrefix({ scheme = "file" }: Location): boolean {
  return !["file", "classpath", "env", "configtree", ...AWS_SCHEMES].includes(scheme);
}

/** Whether a value of this origin comes from outside the application, where no build could follow it. */
export function isGivenAtStart(origin: string): boolean {
  return origin.startsWith("variable ") || origin.startsWith("argument ");
}

/** Locations that `;` joins rank as one group. */
export function parseLocations(group: string, origin: string): Location[] {
  const locations: Location[] = [];
  for (const text of group
    .split(";")
    .map((part) => part.trim())
    .filter(Boolean)) {
    const location = parseLocation(text, origin, /^\s*optional:/.test(group));
    const previous = locations.at(-1);
    // In `aws-secretsmanager:a;b`, the prefix stands for both.
    if (previous && isOnAws(previous) && (!location.scheme || location.scheme === "arn")) {
      locations.push(parseLocation(text.replace(/^(optional:)?/, `$1${previous.scheme}:`), origin, previous.optional));
    } else locations.push(location);
  }
  return locations;
}

function parseLocation(text: string, origin: string, isInOptionalGroup: boolean): Location {
  // A scheme has two letters at least, which tells it from a drive.
  const [, optional, scheme, rest = ""] = /^(optional:)?(?:([a-z][a-z\d*-]+):)?(.*)$/s.exec(text) ?? [];
  const [, path = "", hints = ""] = /^(.*?)((?:\[[\w.=-]{1,40}\]){0,2})$/s.exec(rest) ?? [];
  const hint = /\[(?:extension=)?(\.\w+)\]/.exec(hints)?.[1];
  const location = { text, origin, optional: !!optional || isInOptionalGroup, scheme, path, hint };
  // There, brackets belong to a prefix such as `?prefix=hosts[0]`.
  return isOnAws(location) ? { ...location, path: rest } : location;
}

export function formatOf(location: Location, extension: string): ConfigFormat {
  const known = extension.toLowerCase();
  if (EXTENSIONS.includes(known)) return known === ".properties" ? "properties" : "yaml";
  throw locationError(
    "EB_CONFIG_LOCATION",
    location,
    "is not a .yml, .yaml or .properties file",
    "End a folder with /, or add a hint such as [.yaml] to a file.",
  );
}

/** The location's path from the working directory. */
export function pathOf(location: Location, importerFolder: string): string {
  const { scheme, path } = location;
  if (scheme === "classpath") return normalizePath(path.replace(/^\/+/, ""));
  return normalizePath(scheme || isAbsolute(path) ? path : importerFolder + path);
}

export function isFolder(path: string): boolean {
  return !path || path.endsWith("/");
}

/** The folders of `source` that `path` lies in: several, if its last one is `*`. */
export function foldersOf(location: Location, path: string, source: FileSource): string[] {
  const folder = folderOf(path);
  if (!path.includes("*")) return source.list(folder) ? [folder] : [];
  const parent = folder.slice(0, -2);
  if (path.indexOf("*") !== path.lastIndexOf("*") || `${folderOf(parent)}*/` !== folder) {
    throw locationError("EB_CONFIG_LOCATION", location, "has a misplaced *", "Use one *, as the last folder.");
  }
  // Kubernetes keeps its own copies of a mounted volume in folders that begin with two dots.
  const names = source.list(parent)?.filter((name) => name.endsWith("/") && !name.startsWith("..")) ?? [];
  return names.sort().map((name) => parent + name);
}

/** The files to try in `folders`, lowest precedence first. `names` are those of `boot.config.name`. */
export function candidatesOf(
  location: Location,
  path: string,
  folders: readonly string[],
  names: readonly string[],
): Candidate[] {
  if (isFolder(path)) {
    return names.flatMap((name) =>
      EXTENSIONS.flatMap((extension) =>
        folders.map((folder) => ({ stem: folder + name, extension, format: formatOf(location, extension) })),
      ),
    );
  }
  const file = path.slice(folderOf(path).length);
  const extension = location.hint ? "" : (/\.\w+$/.exec(file)?.[0] ?? "");
  const format = formatOf(location, location.hint ?? extension);
  return folders.map((folder) => ({ stem: folder + file.slice(0, file.length - extension.length), extension, format }));
}

export function locationError(code: `EB_${string}`, location: Location, problem: string, action: string): BootError {
  const { text, origin } = location;
  return bootError(
    code,
    `The config location ${quote(text)} ${problem}.\nIt comes from ${printable(origin)}.`,
    action,
    {
      location: text,
      origin,
    },
  );
}
