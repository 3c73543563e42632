import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { parseEnv } from "node:util";
import type { WranglerConfig } from "../../check/wrangler-config.ts";
import { ENV_FILES, type Project, readText } from "../../project.ts";

type Texts = Record<string, string>;

/** What `edgeboot dev` gives the process. */
export function localVariables({ root }: Project): Texts {
  return readEnvFiles(ENV_FILES.map((name) => join(root, name)));
}

/** What `wrangler dev` gives a Worker beside its `vars`. */
export function localSecrets({ file, environment, vars, requiredSecrets }: WranglerConfig): Texts {
  const beside = (names: readonly string[]): string[] => names.map((name) => resolve(dirname(file), name));
  const [devVars] = beside(environment ? [`.dev.vars.${environment}`, ".dev.vars"] : [".dev.vars"]).filter(existsSync);
  const dotEnv = [".env", ".env.local", ...(environment ? [`.env.${environment}`, `.env.${environment}.local`] : [])];
  const readsDotEnv = process.env.CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV !== "false";
  const secrets = readEnvFiles(devVars ? [devVars] : readsDotEnv ? beside(dotEnv) : []);
  const isPassedOn = (name: string): boolean => !requiredSecrets || requiredSecrets.includes(name) || name in vars;
  return Object.fromEntries(Object.entries(secrets).filter(([name]) => isPassedOn(name)));
}

/** A later file wins. */
function readEnvFiles(paths: readonly string[]): Texts {
  // Python's virtual environments are folders that are often named .env.
  const files = paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  return Object.assign({}, ...files.map((path) => parseEnv(readText(path))));
}
