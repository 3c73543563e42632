import { basename, extname, join } from "node:path";
import { type GlobOptions, globSync } from "tinyglobby";
import { CLASS_PATH, isInside } from "../../../adapters/process/class-path.ts";
import { type DiskSource, diskSource } from "../../../adapters/process/disk-files.ts";
import { isConfiguration } from "../../autoconfigure/configuration.ts";
import { bundleFiles, MessageSource } from "../../context/message-source.ts";
import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { documentSources } from "../../environment/config/documents.ts";
import {
  type ConfigDocument,
  type ConfigFormat,
  fileExists,
  folderOf,
  isAbsolute,
  normalizePath,
  type PackagedContents,
  resourcePath,
} from "../../environment/config/file-source.ts";
import {
  candidatesOf,
  DEFAULT_LOCATION,
  foldersOf,
  formatOf,
  isFolder,
  type Location,
  parseLocations,
  pathOf,
} from "../../environment/config/location.ts";
import { splitName } from "../../environment/names.ts";
import { resolvePlaceholders } from "../../environment/placeholders.ts";
import { type Property, type PropertySource, propertySource } from "../../environment/property-source.ts";
import type { Inspection } from "./inspect.ts";
import { envFileWarnings } from "./loading/local-variables.ts";
import { messageFaults } from "./message-faults.ts";
import { secretWarnings } from "./packaged-secrets.ts";
import { passedOver } from "./passed-over.ts";
import { flywayResources } from "./sql.ts";

/** The files that go into a bundle: all that any profile could load. */
export interface CollectedFiles {
  readonly contents: PackagedContents;
  /** Where those with a content lie, from the project's root. */
  readonly places: readonly string[];
  /** The parsers that `env:` imports need at run time. */
  readonly parsers: ReadonlySet<ConfigFormat>;
  readonly warnings: readonly string[];
  /** Those that the config files give. */
  readonly sources: readonly PropertySource[];
}

/** Files that hold one machine's secrets. */
const NEVER_PACKAGED = /^\.env|\.env$|^\.dev\.vars/i;

const PLACEHOLDER = /\$\{(?:[^{}]|\{[^{}]*\})*\}/g;

export async function collectFiles(inspection: Inspection, include: readonly string[]): Promise<CollectedFiles> {
  const { project, application, declared, settings, isDevelopment } = inspection;
  // What is kept out of a bundle is most often the very file that a developer's machine runs on.
  const collector = new Collector(project.root, isDevelopment ? [] : settings.exclude);
  const defaults = propertySource("default properties", application.defaultProperties ?? {});
  const valuesOf = (key: string, sources = collector.sources): Property[] => listedValues([defaults, ...sources], key);

  const names = valuesOf("boot.config.name").map(({ value }) => value);
  if (names.length > 0) collector.names = names;
  const starts = [
    { value: DEFAULT_LOCATION, origin: "the default" },
    ...["location", "additional-location", "import"].flatMap((name) => valuesOf(`boot.config.${name}`)),
    ...declared
      .filter(isConfiguration)
      .flatMap(({ name, propertySources = [] }) =>
        propertySources.flatMap((value) =>
          typeof value === "string" ? { value, origin: `configuration "${name}"` } : [],
        ),
      ),
  ];
  for (const { value, origin } of starts) await collector.follow(value, origin, "");
  for (const pattern of include) await collector.include(pattern);

  for (const location of ["banner.txt", ...collector.resolveAll(valuesOf("boot.banner.location"))]) {
    collector.addBanner(resourcePath(location));
  }
  if (declared.includes(MessageSource)) {
    for (const basename of ["messages", ...collector.resolveAll(valuesOf("boot.messages.basename"))])
      await collector.addMessages(basename);
  }
  const resources = declared.filter(isConfiguration).flatMap(({ resources = [] }) => resources);
  if (declared.some(({ name }) => name === "sqlDatabase")) {
    resources.push(...flywayResources(valuesOf("boot.flyway.locations").map(({ value }) => value)));
  }
  for (const path of collector.glob(resources)) collector.addText(path);
  for (const path of inspection.asked("resource")) collector.addExistence(path);
  return {
    contents: Object.fromEntries(collector.contents),
    places: collector.places,
    parsers: collector.parsers,
    warnings: [
      ...collector.warnings,
      ...passedOver(collector.disk, new Set(collector.contents.keys()), valuesOf),
      ...envFileWarnings(project, inspection.wrangler?.selected),
      ...(isDevelopment ? [] : secretWarnings(inspection, collector.places, collector.configs)),
    ],
    sources: collector.sources,
  };
}

/** The profiles that have a file or a document of their own. */
export function profilesIn({ contents }: CollectedFiles): Set<string> {
  const fromNames = Object.keys(contents).flatMap((path) => /(?:^|\/)application-(.+)\.\w+$/.exec(path)?.[1] ?? []);
  const entries = Object.values(contents).flatMap((content) => (Array.isArray(content) ? content.flat() : []));
  const fromDocuments = entries.flatMap(([key, value]) =>
    /activate\.on-?_?profile/i.test(key) ? (value.match(/[^\s!&|(),]+/g) ?? []) : [],
  );
  return new Set([...fromNames, ...fromDocuments]);
}

/** Every item that any of `sources` gives for a list, with its placeholders as they are. */
function listedValues(sources: readonly PropertySource[], key: string): Property[] {
  const path = splitName(key);
  return sources
    .flatMap((source) => [source.find(path) ?? [], ...source.below(path).map(([, property]) => property)].flat())
    .flatMap((property) => property.value.split(",").map((value) => ({ ...property, value: value.trim() })));
}

/** Java keeps the quotes too, and whoever writes them seldom means that. */
function quotedValues(documents: readonly ConfigDocument[], file: string): string[] {
  const quoted = documents.flat().filter(([, value]) => /^("[^"]*"|'[^']*')$/.test(value));
  return quoted.map(([key, , line]) =>
    printable(`${file}:${line}: the quotes around ${key} are part of its value. Remove them unless that is meant.`),
  );
}

class Collector {
  readonly contents = new Map<string, PackagedContents[string]>();
  /** The config files, by their places. */
  readonly configs = new Map<string, readonly ConfigDocument[]>();
  readonly sources: PropertySource[] = [];
  readonly parsers = new Set<ConfigFormat>();
  readonly warnings: string[] = [];
  names: readonly string[] = ["application"];
  readonly disk: DiskSource;
  readonly #root: string;
  /** By their places. */
  readonly #excluded: ReadonlySet<string>;

  constructor(root: string, exclude: readonly string[]) {
    this.#root = root;
    this.disk = diskSource(root);
    this.#excluded = new Set(this.glob(exclude).flatMap((path) => this.disk.locate(path) ?? []));
  }

  get places(): string[] {
    const withContent = [...this.contents].filter(([, content]) => content !== null);
    return [...new Set(withContent.flatMap(([path]) => this.disk.locate(path) ?? []))];
  }

  /** What matches in the root or on the class path, by the paths that the application asks for. */
  glob(patterns: string | readonly string[], options?: GlobOptions): string[] {
    const matchesIn = (folder: string): string[] =>
      globSync(patterns, { ...options, cwd: join(this.#root, folder), ignore: ["**/node_modules/**"] });
    return [...new Set([...matchesIn(""), ...matchesIn(CLASS_PATH).filter(isInside)])].sort();
  }

  /** Packages what a group of locations could lead to, and what that imports. */
  async follow(group: string, origin: string, folder: string): Promise<void> {
    // A placeholder is only known at run time, so it stands for any name, and for what it is without variables.
    const forms = new Set([group.replace(PLACEHOLDER, "\0"), this.#resolve(group)]);
    for (const location of [...forms].flatMap((form) => parseLocations(form, origin))) {
      const { scheme = "file" } = location;
      if (scheme === "env") this.parsers.add(formatOf(location, location.hint ?? ".properties"));
      // An absolute path is this machine's, and a config tree holds secrets.
      else if (scheme === "classpath" || (scheme === "file" && !isAbsolute(location.path))) {
        const path = pathOf(location, folder);
        for (const match of path.includes("\0") ? this.#matchesOf(path, origin) : [path])
          await this.#addLocation(location, match);
      }
    }
  }

  async include(pattern: string): Promise<void> {
    const paths = this.glob(pattern).flatMap((path) =>
      // A location may name such a file from the root, or as the class path has it.
      path.startsWith(CLASS_PATH) ? [path, path.slice(CLASS_PATH.length)] : path,
    );
    const refuse = (problem: string): Error =>
      bootError(
        "EB_CONFIG_NOT_FOUND",
        `--include ${pattern} ${problem}.`,
        "Name config files, from the project's root.",
      );
    if (!paths.length) throw refuse("matches no file");
    for (const path of paths) {
      if (NEVER_PACKAGED.test(basename(path)))
        throw refuse(`matches ${path}, and such a file is never put into a bundle`);
      if (/\.(ya?ml|properties)$/.test(path))
        await this.#addConfig(path, extname(path) === ".properties" ? "properties" : "yaml");
      else this.addText(path);
    }
  }

  addText(path: string): void {
    const text = this.#mayPackage(path) ? this.disk.text(path) : undefined;
    if (text !== undefined) this.contents.set(normalizePath(path), text);
  }

  /** A banner stops no build, as it stops no start. */
  addBanner(path: string): void {
    try {
      this.addText(path);
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
      this.warnings.push(`The banner is left out. ${error.description} ${error.action}`);
    }
  }

  async addMessages(basename: string): Promise<void> {
    for (const [path] of bundleFiles(this.disk, basename).filter(([path]) => this.#mayPackage(path))) {
      const documents = (await this.disk.documents(path, "properties")) ?? [];
      this.contents.set(path, documents);
      this.warnings.push(...messageFaults(documents, this.disk.locate(path) ?? path));
    }
  }

  /** Each value as it is without variables. */
  resolveAll(properties: readonly Property[]): string[] {
    return properties.map(({ value }) => this.#resolve(value)).filter(Boolean);
  }

  addExistence(path: string): void {
    const normal = normalizePath(path);
    if (!isAbsolute(path) && !this.contents.has(normal) && fileExists([this.disk], normal))
      this.contents.set(normal, null);
  }

  /** By the files read so far and the placeholders' defaults. Empty if those do not suffice. */
  #resolve(value: string): string {
    const lookUp = (name: string) => this.sources.map((source) => source.get(name, splitName(name))).findLast(Boolean);
    try {
      return resolvePlaceholders({ key: "", value, origin: "" }, lookUp).value;
    } catch {
      return "";
    }
  }

  #matchesOf(path: string, origin: string): string[] {
    // `${NAME}.yml` would take in every YAML file of the project, whatever it is for.
    if (!/[^\0/.]/.test(path.replace(/\.\w+$/, "")) || path.endsWith("\0")) {
      this.warnings.push(`${origin}: the build cannot tell which files this import means. Name them with --include.`);
      return [];
    }
    const options = { onlyDirectories: isFolder(path), expandDirectories: false };
    return this.glob(path.replace(/\0+/g, "*").replace(/\/$/, ""), options);
  }

  async #addLocation(location: Location, path: string): Promise<void> {
    const folders = foldersOf(location, path, this.disk);
    // So that a folder which is required still exists in the bundle when it has no config file.
    if (isFolder(path) && !location.optional) for (const folder of folders) this.addExistence(folder);
    for (const { stem, extension, format } of candidatesOf(location, path, folders, this.names)) {
      const isMeant = (file: string, begin: string, end: string): boolean =>
        file === begin + end || (file.startsWith(`${begin}-`) && file.endsWith(end));
      for (const file of this.#filesIn(folderOf(stem))) {
        if (isMeant(file, stem, extension)) await this.#addConfig(file, format);
        else if (isMeant(file.toLowerCase(), stem.toLowerCase(), extension.toLowerCase())) {
          const name = stem + file.slice(stem.length, file.length - extension.length) + extension;
          this.warnings.push(`${file} is not packaged, since letter case counts. Rename it to ${name}.`);
        }
      }
    }
  }

  async #addConfig(path: string, format: ConfigFormat): Promise<void> {
    if (this.contents.get(path) || !this.#mayPackage(path)) return;
    const documents = await this.disk.documents(path, format);
    if (!documents) return;
    this.contents.set(path, documents);
    this.configs.set(this.disk.locate(path) ?? path, documents);
    if (format === "properties") this.warnings.push(...quotedValues(documents, path));
    const sources = documentSources(documents, path);
    this.sources.push(...sources);
    for (const { value, origin } of listedValues(sources, "boot.config.import"))
      await this.follow(value, origin, folderOf(path));
  }

  #mayPackage(path: string): boolean {
    return (
      !isAbsolute(path) && !NEVER_PACKAGED.test(basename(path)) && !this.#excluded.has(this.disk.locate(path) ?? "")
    );
  }

  #filesIn(folder: string): string[] {
    return (this.disk.list(folder) ?? [])
      .filter((name) => !name.endsWith("/"))
      .sort()
      .map((name) => folder + name);
  }
}
