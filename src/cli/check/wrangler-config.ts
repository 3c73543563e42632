import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type ParseError, parse as parseJsonc, printParseErrorCode } from "jsonc-parser";
import { parse as parseToml, TomlError } from "smol-toml";
import { bootError } from "../../diagnostics/boot-error.ts";
import { syntaxError } from "../../environment/config/syntax.ts";
import { isPlainObject } from "../../support/plain-object.ts";
import type { Rule } from "../build/rules.ts";
import { displayPath, readText } from "../project.ts";

type Table = Readonly<Record<string, unknown>>;

/** Gives one environment of a config with all that it inherits, or leaves that to this file. */
export type WranglerReader = (path: string, environment: string | undefined) => Table | undefined;

/** One environment of a Wrangler config. */
export interface WranglerConfig {
  readonly file: string;
  readonly environment: string | undefined;
  /** The names of the other environments. */
  readonly environments: readonly string[];
  /** The absolute path of the Worker's entry. */
  readonly main: string;
  readonly buildCommand: string;
  readonly vars: Table;
  /** The secrets without which Wrangler does not deploy, if the config lists any. */
  readonly requiredSecrets: readonly string[] | undefined;
  /** The table that declares each binding, as in `d1_databases` or `queues.producers`. */
  readonly bindings: ReadonlyMap<string, string>;
  /** The folder that Workers Assets serves. */
  readonly assets: string | undefined;
  /** The rest of that table. */
  readonly assetOptions: { readonly binding?: string; readonly run_worker_first?: boolean | readonly string[] };
  readonly crons: readonly string[];
  readonly consumedQueues: readonly string[];
  /** What each rate limiting binding allows. Its period is in seconds. */
  readonly rateLimits: ReadonlyMap<string, { readonly limit?: number; readonly period?: number }>;
  readonly compatibilityDate: string;
  readonly compatibilityFlags: readonly string[];
  readonly rules: readonly Rule[];
  readonly alias: Readonly<Record<string, string>>;
  readonly define: Readonly<Record<string, string>>;
  /** Whether Wrangler puts the build's output through its own bundler. */
  readonly bundles: boolean;
  /** Whether Wrangler takes the build's modules as they are, instead of bundling them into one. */
  readonly uploadsModules: boolean;
}

/** Tables whose entries give the binding's name as `name`, where all others say `binding`. */
const NAMED_BY_NAME = ["durable_objects.bindings", "send_email", "ratelimits", "unsafe.bindings", "logfwdr.bindings"];

/** What an environment has only if it says so itself, as it is with every binding but that of `assets`. */
const NOT_INHERITED = ["vars", "define", "secrets", "queues"];

/** From this compatibility date on, `nodejs_compat` is the default. */
const NODEJS_COMPAT_DEFAULT = "2026-08-04";

export const MODULES_GLOB = "**/*.mjs";

/** In Wrangler's order of preference. Wrangler runs its build command in the folder of its config. */
export function findWranglerFile(root: string): string | undefined {
  const names = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];
  return [root, "."].flatMap((folder) => names.map((name) => resolve(folder, name))).find(existsSync);
}

/** The top level of a config, and then each of its environments. */
export function readWranglerEnvironments(path: string, read?: WranglerReader): WranglerConfig[] {
  const top = readWranglerConfig(path, undefined, read);
  return [top, ...top.environments.map((environment) => readWranglerConfig(path, environment, read))];
}

export function readWranglerConfig(
  path: string,
  environment: string | undefined,
  read?: WranglerReader,
): WranglerConfig {
  const file = displayPath(path);
  const top = parse(readText(path), file);
  const environments = tableAt(top, "env");
  if (environment && !Object.hasOwn(environments, environment)) {
    const known = Object.keys(environments).join(", ");
    throw bootError(
      "EB_WRANGLER_INCOMPLETE",
      `${file} has no environment "${environment}".`,
      known ? `Use one of: ${known}.` : "Leave out --env.",
    );
  }
  const config = read?.(path, environment) ?? (environment ? inherit(top, tableAt(environments, environment)) : top);
  const { required } = tableAt(config, "secrets");
  return {
    file,
    environment,
    environments: Object.keys(environments),
    main: resolve(dirname(path), String(config.main ?? "")),
    buildCommand: String(tableAt(config, "build").command ?? ""),
    vars: tableAt(config, "vars"),
    requiredSecrets: Array.isArray(required) ? required.map(String) : undefined,
    bindings: new Map(bindingsIn(config, "")),
    assets: tableAt(config, "assets").directory as string | undefined,
    assetOptions: tableAt(config, "assets"),
    crons: listAt(tableAt(config, "triggers"), "crons").map(String),
    consumedQueues: listAt(tableAt(config, "queues"), "consumers").map((consumer) => String((consumer as Table).queue)),
    rateLimits: new Map(rateLimitsIn(config).map((entry) => [String(entry.name), tableAt(entry, "simple")])),
    compatibilityDate: String(config.compatibility_date ?? ""),
    compatibilityFlags: listAt(config, "compatibility_flags").map(String),
    rules: listAt(config, "rules").filter(isPlainObject).map(ruleOf),
    alias: textsAt(top, "alias"),
    define: textsAt(config, "define"),
    bundles: config.no_bundle !== true,
    uploadsModules: uploadsModules(config),
  };
}

export function hasNodeCompat({ compatibilityFlags: flags, compatibilityDate }: WranglerConfig): boolean {
  if (flags.includes("nodejs_compat") || flags.includes("nodejs_compat_v2")) return true;
  return compatibilityDate >= NODEJS_COMPAT_DEFAULT && !flags.includes("no_nodejs_compat");
}

function inherit(top: Table, own: Table): Table {
  const isInherited = ([key, value]: [string, unknown]): boolean =>
    key === "assets" || (!NOT_INHERITED.includes(key) && bindingsIn(value, key).length === 0);
  return { ...Object.fromEntries(Object.entries(top).filter(isInherited)), ...own };
}

/** Before the binding had a table of its own, it was one of the `unsafe` ones. */
function rateLimitsIn(config: Table): Table[] {
  const unsafe = listAt(tableAt(config, "unsafe"), "bindings").filter(isPlainObject);
  return [...listAt(config, "ratelimits").filter(isPlainObject), ...unsafe.filter(({ type }) => type === "ratelimit")];
}

function ruleOf(rule: Table): Rule {
  return { type: String(rule.type), globs: listAt(rule, "globs").map(String), fallthrough: rule.fallthrough === true };
}

function uploadsModules(config: Table): boolean {
  if (config.no_bundle !== true || config.find_additional_modules === false || config.base_dir !== undefined)
    return false;
  return (listAt(config, "rules") as Table[]).some(
    (rule) => rule?.type === "ESModule" && listAt(rule, "globs").includes(MODULES_GLOB),
  );
}

function parse(text: string, file: string): Table {
  if (file.endsWith(".toml")) {
    try {
      return parseToml(text);
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      throw syntaxError(file, error.line, error.column, error.message.split("\n")[0] as string, "Correct the file.");
    }
  }
  const errors: ParseError[] = [];
  const value: unknown = parseJsonc(text, errors, { allowTrailingComma: true });
  if (!errors[0] && isPlainObject(value)) return value;
  const lines = text.slice(0, errors[0]?.offset ?? 0).split("\n");
  const problem = errors[0]
    ? `this is not valid JSON (${printParseErrorCode(errors[0].error)})`
    : "this is not an object";
  throw syntaxError(file, lines.length, (lines.at(-1)?.length ?? 0) + 1, problem, "Correct the file.");
}

/** By shape rather than from a list, so that a new kind of binding is found too. */
function bindingsIn(value: unknown, table: string): [name: string, table: string][] {
  if (Array.isArray(value)) return value.flatMap((entry) => bindingsIn(entry, table));
  if (!isPlainObject(value) || ["env", "vars", "define", "alias", "previews"].includes(table)) return [];
  const name = NAMED_BY_NAME.includes(table) ? value.name : value.binding;
  if (typeof name === "string") return [[name, table]];
  return Object.entries(value).flatMap(([key, child]) => bindingsIn(child, table ? `${table}.${key}` : key));
}

function tableAt(table: Table, key: string): Table {
  const value = table[key];
  return isPlainObject(value) ? value : {};
}

function textsAt(table: Table, key: string): Record<string, string> {
  return Object.fromEntries(Object.entries(tableAt(table, key)).map(([name, value]) => [name, String(value)]));
}

function listAt(table: Table, key: string): readonly unknown[] {
  const value = table[key];
  return Array.isArray(value) ? value : [];
}
