import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import type { Project } from "../project.ts";
import {
  findWranglerFile,
  readWranglerConfig,
  readWranglerEnvironments,
  type WranglerConfig,
  type WranglerReader,
} from "./wrangler-config.ts";

export interface WranglerOptions {
  /** The Wrangler config, if it is not the one that Wrangler finds by itself. */
  readonly config?: string;
  /** The Wrangler environment. */
  readonly env?: string;
  readonly readWrangler?: WranglerReader;
}

/** Wrangler tells its build command neither its `--env` nor its `--config`, so the output has to suit them all. */
export interface WranglerSetup {
  readonly selected: WranglerConfig;
  /** Whether the command line or a variable has chosen the environment. */
  readonly isChosen: boolean;
  /** Each environment of the selected file, and of the project's other configs that deploy the same bundle. */
  readonly all: readonly WranglerConfig[];
}

export function readWranglerSetup(
  { root }: Project,
  { config, env, readWrangler }: WranglerOptions,
): WranglerSetup | undefined {
  const path = config ? resolve(config) : findWranglerFile(root);
  if (!path) return undefined;
  if (config && !existsSync(path)) {
    throw bootError("EB_CONFIG_NOT_FOUND", `There is no Wrangler config ${config}.`, "Correct --config.");
  }
  const selected = readWranglerConfig(path, env, readWrangler);
  const others = config ? [] : otherConfigs(path).filter(({ main }) => main === selected.main);
  return {
    selected,
    isChosen: !!env,
    all: [...readWranglerEnvironments(path, readWrangler && tolerant(readWrangler)), ...others],
  };
}

/** A fault in an environment that is not being deployed stops nothing. */
function tolerant(read: WranglerReader): WranglerReader {
  return (path, environment) => {
    try {
      return read(path, environment);
    } catch {
      return undefined;
    }
  };
}

/** Such as `wrangler.prod.toml` and `deploy/wrangler.toml`. */
function otherConfigs(path: string): WranglerConfig[] {
  const ignore = ["node_modules", "dist"];
  const files = globSync("{,*/}*wrangler*.{toml,json,jsonc}", { cwd: dirname(path), ignore, absolute: true }).sort();
  return files
    .filter((file) => resolve(file) !== path)
    .flatMap((file) => {
      try {
        return readWranglerEnvironments(file);
      } catch (error) {
        // It may be a template that a script fills in.
        if (error instanceof BootError) return [];
        throw error;
      }
    });
}
