import type { Logger } from "../../diagnostics/logging.ts";
import { quote } from "../../diagnostics/text.ts";
import type { MaybePromise } from "../../support/promises.ts";
import { boolean } from "../binding/scalars.ts";
import type { Environment } from "../environment.ts";
import type { PropertySource } from "../property-source.ts";
import type { Variables } from "../variables.ts";
import { documentSources } from "./documents.ts";
import { type FileSource, folderOf, isAbsolute } from "./file-source.ts";
import {
  type Candidate,
  candidatesOf,
  foldersOf,
  isFolder,
  isGivenAtStart,
  isOnAws,
  type Location,
  locationError,
  pathOf,
} from "./location.ts";

/** Reads a location that is not a file, such as `env:NAME`. Returns nothing if it does not exist. */
export type Importer = (
  location: Location,
  variables: Variables,
  log?: Logger,
) => MaybePromise<readonly PropertySource[] | undefined>;

/** The reader gives every importer the environment too, which only those for AWS take. */
export type AwsImporter = (
  location: Location,
  variables: Variables,
  log: Logger,
  environment: Environment,
) => ReturnType<Importer>;

export interface ReaderOptions {
  /** Lowest precedence first. */
  readonly layers: readonly FileSource[];
  readonly importers: Readonly<Record<string, AwsImporter>>;
  readonly variables: Variables;
  /** With all that has been loaded so far. */
  readonly environment: Environment;
  /** The values of `boot.config.name`. */
  readonly names: readonly string[];
  readonly ignoreMissing: boolean;
  readonly log: Logger;
}

/** One document that a location led to. */
export interface LoadedDocument {
  readonly source: PropertySource;
  /** Where its own relative imports start. */
  readonly folder: string;
  readonly profileSpecific: boolean;
}

/** Turns locations into documents, each file once. */
export class LocationReader {
  readonly #options: ReaderOptions;
  readonly #seen = new Map<string, boolean>();
  readonly #imports = new Map<string, Promise<readonly PropertySource[] | undefined>>();
  readonly #warnings = new Set<string>();
  /** A server reads a file both in its bundle and beside it, and one word about a line is enough. */
  readonly #onceOnly = {
    warn: (message: string): void => {
      if (!this.#warnings.has(message)) this.#options.log.warn(message);
      this.#warnings.add(message);
    },
  };

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  get hasFoundFile(): boolean {
    return [...this.#seen.values()].includes(true);
  }

  /** Begins the calls to AWS that `read` will wait for, so that they run side by side. It reports their failures. */
  prefetch(locations: readonly Location[]): void {
    for (const location of locations.filter(isOnAws)) this.#sourcesAt(location).catch(() => {});
  }

  /** The documents of a group of locations that were not read before, lowest precedence first. */
  async read(group: readonly Location[], folder: string, profiles: readonly string[]): Promise<LoadedDocument[]> {
    const { layers, names, ignoreMissing } = this.#options;
    const documents: LoadedDocument[] = [];
    const found = new Set<Location>();
    const files = group.filter(({ scheme = "file" }) => scheme === "file" || scheme === "classpath");

    for (const layer of layers) {
      const candidates = files
        .filter(({ scheme }) => scheme !== "classpath" || layer === layers[0])
        .flatMap((location) => {
          const path = pathOf(location, folder);
          const folders = foldersOf(location, path, layer);
          if (isFolder(path) && folders.length > 0) found.add(location);
          return candidatesOf(location, path, folders, names).map((candidate) => ({ location, candidate }));
        });
      for (const profile of [undefined, ...profiles]) {
        for (const { location, candidate } of candidates) {
          if (await this.#readFile(layer, candidate, profile, documents)) found.add(location);
        }
      }
    }
    for (const location of group) {
      if (!files.includes(location) && (await this.#import(location, documents))) found.add(location);
      if (found.has(location)) continue;
      if (!location.optional && !ignoreMissing) throw this.#notFound(location);
      if (files.includes(location)) this.#warnIfUnpackaged(location);
    }
    return documents;
  }

  async #readFile(layer: FileSource, candidate: Candidate, profile: string | undefined, into: LoadedDocument[]) {
    const path = candidate.stem + (profile ? `-${profile}` : "") + candidate.extension;
    const remark = layer.packaged && this.#options.layers.length > 1 ? " (packaged)" : "";
    const id = path + remark;
    if (this.#seen.has(id)) return this.#seen.get(id);
    const documents = await layer.documents(path, candidate.format);
    this.#seen.set(id, !!documents);
    for (const source of documentSources(documents ?? [], path, remark, this.#onceOnly)) {
      into.push({ source, folder: folderOf(path), profileSpecific: !!profile });
    }
    return !!documents;
  }

  async #import(location: Location, into: LoadedDocument[]): Promise<boolean | undefined> {
    const id = idOf(location);
    if (this.#seen.has(id)) return this.#seen.get(id);
    const sources = await this.#sourcesAt(location);
    this.#seen.set(id, !!sources);
    for (const source of sources ?? []) into.push({ source, folder: "", profileSpecific: false });
    return !!sources;
  }

  #sourcesAt(location: Location): Promise<readonly PropertySource[] | undefined> {
    const { variables, log, environment } = this.#options;
    const { scheme = "" } = location;
    const read = async () => {
      const isOff =
        isOnAws(location) && !environment.bind(`boot.cloud.${scheme.replace("-", ".")}.enabled`, boolean(true));
      return isOff ? [] : this.#importerOf(location)?.(location, variables, log, environment);
    };
    const id = idOf(location);
    const sources = this.#imports.get(id) ?? read();
    this.#imports.set(id, sources);
    return sources;
  }

  #importerOf(location: Location): AwsImporter | undefined {
    const { importers, variables, log } = this.#options;
    const { scheme = "", path, optional } = location;
    if (Object.hasOwn(importers, scheme)) return importers[scheme];
    if (optional && isOnAws(location) && isGivenAtStart(location.origin)) {
      log.warn(`${quote(location.text)} is left out, since it ${whyUnsupported(location).join(". ")}`);
    }
    // `optional:` excuses what is absent, but not a variable that is there and cannot be read.
    if (scheme === "env" ? variables[path] === undefined : optional) return undefined;
    throw locationError("EB_CONFIG_UNSUPPORTED", location, ...whyUnsupported(location));
  }

  /** The project may have the file, and the build had no way to know that it would be asked for. */
  #warnIfUnpackaged({ text, origin, path }: Location): void {
    const { layers, log } = this.#options;
    if (!isGivenAtStart(origin) || isAbsolute(path) || !layers.every((layer) => layer.packaged)) return;
    log.warn(
      `${origin} names ${quote(text)}, which is not in this bundle. To package it, use edgeboot build --include.`,
    );
  }

  #notFound(location: Location): Error {
    const bundledOnly =
      location.scheme !== "env" && !isOnAws(location) && this.#options.layers.every((layer) => layer.packaged);
    return locationError(
      "EB_CONFIG_NOT_FOUND",
      location,
      bundledOnly ? "is not in the bundle, and this target reads no other files" : "does not exist",
      `${bundledOnly ? "Package it with edgeboot build --include" : "Create it"}, or put optional: before it.`,
    );
  }
}

/** An optional secret that is missing counts as found, which must not excuse a location that requires it. */
function idOf(location: Location): string {
  return `${location.optional && isOnAws(location) ? "optional:" : ""}${location.scheme}:${location.path}`;
}

function whyUnsupported(location: Location): [problem: string, action: string] {
  if (location.scheme === "env") {
    return ["needs a parser, and this bundle has none", "Import it in application.yml, so that the build adds one."];
  }
  if (location.scheme === "configtree") {
    return ["needs a file system, which this target lacks", "Put optional: before it, and use variables here."];
  }
  if (isOnAws(location)) {
    return [
      "needs a client for AWS, and this bundle has none",
      "On Lambda, import it in a config file, so that the build adds one. On Workers, put optional: before it.",
    ];
  }
  return [
    "has an unknown prefix",
    "Use file:, classpath:, env:, configtree:, aws-secretsmanager: or aws-parameterstore:. For a config server or a " +
      "vault, put optional: before it, and load its values in an environmentPostProcessor.",
  ];
}
