import { bootError } from "../../diagnostics/boot-error.ts";
import type { Inspection } from "../build/inspect.ts";
import type { Findings } from "./findings.ts";
import type { WranglerConfig } from "./wrangler-config.ts";

/** As a report names it. */
export function placeOf({ file, environment }: WranglerConfig, selected: WranglerConfig): string {
  if (file === selected.file) return `--env ${environment}`;
  return `--config ${file}${environment ? ` --env ${environment}` : ""}`;
}

/** The deployments that Wrangler may be building for, although the check was not told. */
export function otherEnvironments({ wrangler, isDevelopment }: Inspection): WranglerConfig[] {
  if (!wrangler || wrangler.isChosen || isDevelopment) return [];
  const { selected, all } = wrangler;
  return all.filter(({ file, environment }) => file !== selected.file || environment !== selected.environment);
}

/** A `define` is written into the bundle, so an environment with other values needs a build of its own. */
export function checkDefines(inspection: Inspection, findings: Findings): void {
  const { wrangler } = inspection;
  if (!wrangler || wrangler.all.every(({ bundles }) => bundles)) return;
  const { selected } = wrangler;
  for (const other of otherEnvironments(inspection)) {
    const names = Object.keys({ ...selected.define, ...other.define });
    const differing = names.filter((name) => selected.define[name] !== other.define[name]);
    if (differing.length === 0 || other.buildCommand !== selected.buildCommand || !other.buildCommand) continue;
    const place = placeOf(other, selected);
    const table = other.environment ? `env.${other.environment}.build` : "build";
    findings.error(
      bootError(
        "EB_WRANGLER_INCOMPLETE",
        `With ${place}, the define ${differing.join(", ")} has another value, and Wrangler does not tell the build which to use.`,
        `In ${other.file}, set ${table}.command to "${other.buildCommand} ${place}".`,
      ),
    );
  }
}

/** Wrangler does not deploy without the secrets in `secrets.required`, so those are there. It knows of no others. */
export function checkRequiredSecrets(config: WranglerConfig, findings: Findings): void {
  const { file, environment, requiredSecrets } = config;
  const unlisted = requiredSecrets ? findings.supply(requiredSecrets) : [];
  if (unlisted.length === 0) return;
  const key = `${environment ? `env.${environment}.` : ""}secrets.required`;
  findings.warn(
    `${key} in ${file} lacks ${unlisted.join(", ")}. Wrangler would deploy without that, and not read it from .dev.vars.`,
  );
}
