import { createRequire } from "node:module";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { findPackage } from "../../../adapters/process/packages.ts";
import { bootError, messageOf } from "../../diagnostics/boot-error.ts";
import { displayPath, type Project } from "../project.ts";
import type { WranglerReader } from "./wrangler-config.ts";

interface Wrangler {
  unstable_readConfig?(
    args: { config: string; env?: string },
    options: { hideWarnings: true },
  ): Record<string, unknown>;
}

/** The project's own Wrangler knows what it inherits and refuses. It takes a second to load, so a build does without. */
export function wranglersOwnReader({ root }: Project): WranglerReader | undefined {
  if (!findPackage("wrangler", root)) return undefined;
  let wrangler: Wrangler;
  try {
    wrangler = createRequire(join(root, "package.json"))("wrangler");
  } catch {
    // It may need a newer Node than this one.
    return undefined;
  }
  const { unstable_readConfig: read } = wrangler;
  if (!read) return undefined;
  return (config, env) => {
    try {
      // Given nothing, it would take the environment from CLOUDFLARE_ENV.
      return read({ config, env: env ?? "" }, { hideWarnings: true });
    } catch (error) {
      const description = `Wrangler refuses ${displayPath(config)}: ${stripVTControlCharacters(messageOf(error))}`;
      const action = description.includes("byte order marker") ? "Save the file as UTF-8." : "Correct the file.";
      throw bootError("EB_CONFIG_SYNTAX", description, action);
    }
  };
}
