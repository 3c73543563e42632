import type { Logger } from "../../diagnostics/logging.ts";
import { quote } from "../../diagnostics/text.ts";
import type { MaybePromise } from "../../support/promises.ts";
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

export interface ReaderOptions {
  /** Lowest precedence first. */
  readonly layers: readonly FileSource[];
  readonly importers: Readonly<Record<string, Importer>>;
  readonly variables: Variables;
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

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  get hasFoundFile(): boolean {
    return [...this.#seen.values()].includes(true);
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
    for (const source of documentSources(documents ?? [], path, remark, this.#options.log)) {
      into.push({ source, folder: folderOf(path), profileSpecific: !!profile });
    }
    return !!documents;
  }

  async #import(location: Location, into: LoadedDocument[]): Promise<boolean | undefined> {
    const id = `${location.scheme}:${location.path}`;
    if (this.#seen.has(id)) return this.#seen.get(id);
    const sources = await this.#importerOf(location)?.(location, this.#options.variables, this.#options.log);
    this.#seen.set(id, !!sources);
    for (const source of sources ?? []) into.push({ source, folder: "", profileSpecific: false });
    return !!sources;
  }

  #importerOf(location: Location): Importer | undefined {
    const { importers, variables } = this.#options;
    const { scheme = "", path, optional } = location;
    if (Object.hasOwn(importers, scheme)) return importers[scheme];
    // `optional:` excuses what is absent, but not a variable that is there and cannot be read.
    if (scheme === "env" ? variables[path] === undefined : optional) return undefined;
    const [problem, action] =
      scheme === "env"
        ? ["needs a parser, and this bundle has none", "Import it in application.yml, so that the build adds one."]
        : scheme === "configtree"
          ? ["needs a file system, which this target lacks", "Put optional: before it, and use variables here."]
          : ["has an unknown prefix", "Use file:, classpath:, env: or configtree:."];
    throw locationError("EB_CONFIG_UNSUPPORTED", location, problem, action);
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
    const bundledOnly = location.scheme !== "env" && this.#options.layers.every((layer) => layer.packaged);
    return locationError(
      "EB_CONFIG_NOT_FOUND",
      location,
      bundledOnly ? "is not in the bundle, and this target reads no other files" : "does not exist",
      `${bundledOnly ? "Package it with edgeboot build --include" : "Create it"}, or put optional: before it.`,
    );
  }
}
