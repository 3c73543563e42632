import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { findPackage } from "../../../adapters/process/packages.ts";
import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { isPlainObject } from "../../support/plain-object.ts";
import { findUp, type Project, readJson } from "../project.ts";
import type { Reference } from "./scan.ts";

export interface PackageJson {
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
  readonly edgeboot?: unknown;
}

/** The lists of a package's `edgeboot` key: the application option that each adds to, and what marks its entries. */
const LISTS = {
  autoConfigurations: { option: "starters", mark: "auto" },
  listeners: { option: "listeners", mark: "create" },
  initializers: { option: "initializers", mark: "initialize" },
  environmentPostProcessors: { option: "environmentPostProcessors", mark: "process" },
  failureAnalyzers: { option: "failureAnalyzers", mark: "analyze" },
} as const;

type List = keyof typeof LISTS;

/** Something that an installed package adds to every application. */
export interface Contribution extends Reference {
  readonly package: string;
  readonly list: List;
}

/** What the project's dependencies declare, and the dependencies of those that do. Development ones do not count. */
export function findContributions(project: Project): Contribution[] {
  const own = findUp(project.root, ["package.json"]);
  const contributions: Contribution[] = [];
  const folders = new Set(own ? [dirname(own)] : []);
  for (const folder of folders) {
    const { dependencies, optionalDependencies } = readJson<PackageJson>(join(folder, "package.json"));
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies }).sort()) {
      const link = findPackage(name, folder);
      const installed = link && realpathSync(link);
      const manifest =
        installed && !folders.has(installed) && readJson<PackageJson>(join(installed, "package.json")).edgeboot;
      if (!manifest) continue;
      folders.add(installed);
      contributions.push(...readManifest(name, installed, manifest));
    }
  }
  return contributions;
}

function readManifest(name: string, folder: string, manifest: unknown): Contribution[] {
  if (!isPlainObject(manifest)) throw invalidManifest(name, "is not an object");
  return Object.entries(manifest).flatMap(([list, entries]) => {
    if (!Object.hasOwn(LISTS, list)) throw invalidManifest(name, `has the unknown list "${list}"`);
    if (!Array.isArray(entries)) throw invalidManifest(name, `has no array under "${list}"`);
    return entries.map((entry) => {
      const [path = "", exported = "default"] = String(entry).split("#");
      const module = join(folder, path);
      if (!path || !existsSync(module))
        throw invalidManifest(name, `names "${entry}", but the package has no such file`);
      return { package: name, list: list as List, module, name: exported };
    });
  });
}

/** The application option that a contribution goes into, once its exported `value` has been found to fit. */
export function optionFor({ package: name, list, name: exported }: Contribution, value: unknown): string {
  const { option, mark } = LISTS[list];
  if (isPlainObject(value) && mark in value) return option;
  throw invalidManifest(
    name,
    `lists the export "${exported}" under "${list}", but it is ${value ? "something else" : "missing"}`,
  );
}

function invalidManifest(name: string, problem: string): BootError {
  return bootError(
    "EB_STARTER_INVALID",
    `The "edgeboot" key in the package.json of ${name} ${problem}.`,
    `Write lists such as "autoConfigurations": ["./dist/index.js#mail"]. The lists are ${Object.keys(LISTS).join(", ")}.`,
    { package: name },
  );
}
