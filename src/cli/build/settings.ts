import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import { isPlainObject } from "../../support/plain-object.ts";
import type { WranglerSetup } from "../check/wrangler-setup.ts";
import { type Project, readJson } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { FILE_TYPES, type Rule, withDefaultRules } from "./rules.ts";

export const SETTINGS_FILE = "edgeboot.build.json";

type Texts = Readonly<Record<string, string>>;

/** How a project's code is bundled, in Wrangler's words. */
export interface BundleSettings {
  /** The first that matches an import decides. */
  readonly rules: readonly Rule[];
  readonly alias: Texts;
  readonly define: Texts;
  /** Packages that stay out of the bundle, with the `provided` ones. */
  readonly external: readonly string[];
  /** Those that the platform has, so that they are not copied either. */
  readonly provided: readonly string[];
  /** Patterns of the project's files that are not packaged. */
  readonly exclude: readonly string[];
}

const isTexts = (value: unknown): boolean => isPlainObject(value) && isList(Object.values(value));
const isList = (value: unknown): boolean => Array.isArray(value) && value.every((item) => typeof item === "string");
const isRules = (value: unknown): boolean =>
  Array.isArray(value) && value.every((rule) => FILE_TYPES.includes(rule?.type) && isList(rule.globs));

const KEYS: Readonly<Record<string, readonly [isValid: (value: unknown) => boolean, example: string]>> = {
  rules: [isRules, `[{ "type": "Data", "globs": ["**/*.ttf"] }], with the types ${FILE_TYPES.join(", ")}`],
  alias: [isTexts, `{ "left-pad": "./src/pad.ts" }`],
  define: [isTexts, `{ "RELEASE": "'1.2'" }`],
  external: [isList, `["bcrypt"]`],
  provided: [isList, `["sharp"]`],
  exclude: [isList, `["application-local.yml"]`],
};

/** Wrangler's `rules` hold on every target, since the same imports have to work. The rest of it is for Workers. */
export function readBundleSettings(
  project: Project,
  target: Target,
  wrangler: WranglerSetup | undefined,
  external: readonly string[],
): BundleSettings {
  const { rules = [], alias, define, external: listed = [], provided = [], exclude = [] } = readSettingsFile(project);
  const shared = [...rules, ...withDefaultRules(wrangler?.selected.rules ?? [])];
  if (target.name !== "workers") {
    const unbundled = [...external, ...listed, ...provided];
    return { rules: shared, alias: { ...alias }, define: { ...define }, external: unbundled, provided, exclude };
  }
  return {
    rules: shared,
    alias: { ...alias, ...wrangler?.selected.alias },
    define: { ...define, ...wrangler?.selected.define },
    external,
    provided: [],
    exclude,
  };
}

/** As Wrangler decides it. */
export function nodeEnvOf(isDevelopment: boolean): string {
  return process.env.NODE_ENV || (isDevelopment ? "development" : "production");
}

function readSettingsFile({ root }: Project): Partial<BundleSettings> {
  const path = join(root, SETTINGS_FILE);
  const settings = existsSync(path) ? readJson<unknown>(path) : {};
  const invalid = (problem: string, action: string): Error =>
    bootError("EB_CONFIG_SYNTAX", `${SETTINGS_FILE} ${problem}.`, action);
  const known = `Write an object with any of ${Object.keys(KEYS).join(", ")}.`;
  if (!isPlainObject(settings)) throw invalid("is not an object", known);
  for (const [key, value] of Object.entries(settings)) {
    const [isValid, example] = (Object.hasOwn(KEYS, key) && KEYS[key]) || [];
    if (!isValid) throw invalid(`has the unknown key ${quote(key)}`, known);
    if (!isValid(value)) throw invalid(`has a malformed ${quote(key)}`, `Write it like ${example}.`);
  }
  return settings;
}
