import { bootError } from "../../diagnostics/boot-error.ts";
import type { Logger } from "../../diagnostics/logging.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { parseArguments } from "../arguments.ts";
import { bindOrThrow } from "../binding/binder.ts";
import { list } from "../binding/collections.ts";
import { oneOf, string } from "../binding/scalars.ts";
import type { StandardEnvironment } from "../environment.ts";
import { activateProfiles } from "../profiles.ts";
import { mention, type PropertySource } from "../property-source.ts";
import { createEnvironment } from "../standard-sources.ts";
import type { Variables } from "../variables.ts";
import { checkProfileKeys, isInactive } from "./activation.ts";
import type { AppFiles } from "./app-files.ts";
import { DEFAULT_LOCATION, DEFAULT_NAME, isGivenAtStart, type Location, parseLocations } from "./location.ts";
import { type LoadedDocument, LocationReader, type ReaderOptions } from "./location-reader.ts";

export interface LoadOptions {
  /** Without any, only the profiles are decided. */
  readonly files: AppFiles | undefined;
  readonly variables: Variables;
  readonly log: Logger;
}

/** A document, or a location to start from, with what it imports. Children outrank their parent, first one highest. */
interface ImportNode {
  readonly document?: LoadedDocument;
  readonly start?: readonly Location[];
  /** Imported before the profiles were known. */
  early: ImportNode[];
  /** Imported after. These outrank the early ones. */
  late: ImportNode[];
}

/**
 * Loads the config files into `environment` in Spring's two passes: first all that needs no profile, from which the
 * profiles are decided, then the rest.
 */
export async function resolveConfigFiles(
  environment: StandardEnvironment,
  additionalProfiles: readonly string[],
  options: LoadOptions,
): Promise<void> {
  const reader = new LocationReader({
    ...readerOptions(options),
    environment,
    names: environment.bind("boot.config.name", list(string(), [DEFAULT_NAME])),
    ignoreMissing: environment.bind("boot.config.on-not-found", oneOf(["fail", "ignore"], "fail")) === "ignore",
  });
  const roots = startingPoints(environment).map((start): ImportNode => ({ start, early: [], late: [] }));
  const addedEarlier = environment.tier("files");
  let profiles: readonly string[] | undefined;

  const applies = ({ document }: ImportNode): boolean =>
    !document || !isInactive(document.source, environment, profiles);
  const sourcesOf = (node: ImportNode): PropertySource[] =>
    applies(node)
      ? [...[...node.late, ...node.early].flatMap(sourcesOf), ...(node.document ? [node.document.source] : [])]
      : [];
  const publish = (): void => environment.setTier("files", [...addedEarlier, ...roots.flatMap(sourcesOf)]);

  const importsOf = ({ start, document }: ImportNode): (readonly Location[])[] => {
    if (!document) return start ? [start] : [];
    if (!mention(document.source, "boot.config.import")) return [];
    // A placeholder in an import sees everything that has been loaded so far.
    publish();
    return locationGroups(environment, "boot.config.import", [document.source]);
  };

  async function visit(node: ImportNode): Promise<void> {
    if (!applies(node)) return;
    for (const child of node.early) await visit(child);
    const children: ImportNode[] = [];
    const groups = importsOf(node);
    reader.prefetch(groups.flat());
    for (const group of groups) {
      const documents = await reader.read(group, node.document?.folder ?? "", profiles ?? []);
      for (const document of documents.reverse()) {
        checkProfileKeys(document.source, document.profileSpecific);
        children.push({ document, early: [], late: [] });
      }
    }
    if (profiles) node.late = [...node.early.flatMap(takeProfileSpecific), ...children];
    else node.early = children;
    for (const child of children) await visit(child);
  }

  reader.prefetch(roots.flatMap(({ start = [] }) => start));
  for (const root of roots) await visit(root);
  publish();
  activateProfiles(environment, additionalProfiles);
  profiles = environment.acceptedProfiles;
  for (const root of roots) await visit(root);
  publish();
  if (!reader.hasFoundFile) refuseUnpackagedName(environment, options.files);
}

/** The documents at a location that a configuration names, lowest precedence first. */
export async function readLocation(location: string, origin: string, options: LoadOptions): Promise<PropertySource[]> {
  const environment = createEnvironment(parseArguments([]), options.variables);
  const reader = new LocationReader({
    ...readerOptions(options),
    environment,
    names: [DEFAULT_NAME],
    ignoreMissing: false,
  });
  return (await reader.read(parseLocations(location, origin), "", [])).map(({ source }) => source);
}

function readerOptions({
  files,
  variables,
  log,
}: LoadOptions): Omit<ReaderOptions, "environment" | "names" | "ignoreMissing"> {
  return { layers: files?.layers ?? [], importers: files?.importers ?? {}, variables, log };
}

/** On a disk the file might have been there, so a bundle must not start with no configuration instead. */
function refuseUnpackagedName(environment: StandardEnvironment, files: AppFiles | undefined): void {
  const name = environment.property("boot.config.name");
  if (!name || name.value === DEFAULT_NAME || !isGivenAtStart(name.origin)) return;
  if (!files?.layers.length || !files.layers.every((layer) => layer.packaged)) return;
  throw bootError(
    "EB_CONFIG_UNSUPPORTED",
    `No file named ${quote(name.value)}, as ${printable(name.origin)} asks, is in this bundle.`,
    "Package it with edgeboot build --include.",
  );
}

/** A profile variant moves up the tree, so that `extra-qa` outranks `application-qa` as it does in Spring. */
function takeProfileSpecific(node: ImportNode): ImportNode[] {
  const taken = node.late.filter((child) => child.document?.profileSpecific);
  node.late = node.late.filter((child) => !child.document?.profileSpecific);
  return taken;
}

/** Highest precedence first. */
function startingPoints(environment: StandardEnvironment): Location[][] {
  const given = (name: string): Location[][] => locationGroups(environment, `boot.config.${name}`, environment.sources);
  const locations = given("location");
  return [
    ...given("import"),
    ...given("additional-location"),
    ...(locations.length > 0 ? locations : [parseLocations(DEFAULT_LOCATION, "the default")]),
  ];
}

/** The groups that `key` lists, last one first. */
function locationGroups(
  environment: StandardEnvironment,
  key: string,
  sources: readonly PropertySource[],
): Location[][] {
  const origin = sources.map((source) => mention(source, key)).find(Boolean)?.origin;
  if (!origin) return [];
  return bindOrThrow(environment, key, list(string(), []), sources)
    .map((group) => parseLocations(group, origin))
    .reverse();
}
