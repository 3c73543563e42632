import { readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { BootError } from "../../../diagnostics/boot-error.ts";
import type { WranglerConfig } from "../../check/wrangler-config.ts";
import { displayPath, ENV_FILES, type Project, readText, unlessUtf8 } from "../../project.ts";
import { type EnvFile, parseEnvFile } from "./env-file.ts";

export type Texts = Record<string, string>;

/** What `edgeboot dev` gives the process. */
export function localVariables(project: Project): Texts {
  return readEnvFiles(envFiles(project));
}

/** A build gets by with a file that it can only half read. A command that acts on the values must not. */
export function refuseUnreadableEnvFiles(project: Project): void {
  for (const path of envFiles(project)) readText(path);
}

/** What `wrangler dev` gives a Worker beside its `vars`. */
export function localSecrets(config: WranglerConfig): Texts {
  const { vars, requiredSecrets } = config;
  const isPassedOn = (name: string): boolean => !requiredSecrets || requiredSecrets.includes(name) || name in vars;
  return Object.fromEntries(Object.entries(readEnvFiles(secretFiles(config))).filter(([name]) => isPassedOn(name)));
}

/** Wrangler reads these files by itself. Depending on its version, it refuses or ignores one that is not UTF-8. */
export function unreadableSecrets(config: WranglerConfig): BootError[] {
  return secretFiles(config).flatMap((path) => unlessUtf8(path, "Wrangler") ?? []);
}

/** Of what would not be read as it was meant, in the files that give a developer's machine its variables. */
export function envFileWarnings(project: Project, wrangler: WranglerConfig | undefined): string[] {
  const unreadable = wrangler ? [unlessUtf8(wrangler.file, "Wrangler") ?? [], unreadableSecrets(wrangler)].flat() : [];
  return [
    ...unreadable.map(({ description, action }) => `${description} ${action}`),
    ...(wrangler ? secretFiles(wrangler) : envFiles(project)).flatMap((path) => readEnvFile(path).warnings),
  ];
}

function envFiles({ root }: Project): string[] {
  return ENV_FILES.map((name) => join(root, name)).filter(isFile);
}

function secretFiles({ file, environment }: WranglerConfig): string[] {
  const beside = (names: readonly string[]): string[] =>
    names.map((name) => resolve(dirname(file), name)).filter(isFile);
  const [devVars] = beside(environment ? [`.dev.vars.${environment}`, ".dev.vars"] : [".dev.vars"]);
  if (devVars) return [devVars];
  if (process.env.CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV === "false") return [];
  return beside([".env", ".env.local", ...(environment ? [`.env.${environment}`, `.env.${environment}.local`] : [])]);
}

/** A later file wins. */
function readEnvFiles(paths: readonly string[]): Texts {
  return Object.assign({}, ...paths.map((path) => readEnvFile(path).variables));
}

function readEnvFile(path: string): EnvFile {
  try {
    return parseEnvFile(readText(path), displayPath(path));
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    // Often it is only a comment that is in another code page, and other programs read the file all the same.
    const { variables, warnings } = parseEnvFile(
      readFileSync(path, "utf8").replaceAll("\ufffd", "?"),
      displayPath(path),
    );
    return { variables, warnings: [`${error.description} ${error.action}`, ...warnings] };
  }
}

/** Python's virtual environments are folders that are often named .env. */
function isFile(path: string): boolean {
  return !!statSync(path, { throwIfNoEntry: false })?.isFile();
}
