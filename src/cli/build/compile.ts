import { type CheckOptions, type CheckResult, check } from "../check/check.ts";
import { checkWorker } from "../check/workers.ts";
import { findWranglerFile, readWranglerEnvironments } from "../check/wrangler-config.ts";
import type { Project } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { collectFiles } from "./collect-files.ts";
import { inspect } from "./inspect.ts";
import { type BuildPlans, planDeployments } from "./plans/deployments.ts";
import { withStaticFiles } from "./static-files.ts";
import { type Bundle, createBundle } from "./write-bundle.ts";

export interface CompileOptions extends CheckOptions {
  readonly include: readonly string[];
  readonly external: readonly string[];
  readonly outDir: string;
}

export interface Compilation extends CheckResult {
  readonly plans: BuildPlans;
  readonly bundle: Bundle;
}

/** All of a build but the writing, which is also all of a check. */
export async function compile(project: Project, target: Target, options: CompileOptions): Promise<Compilation> {
  const inspection = withStaticFiles(await inspect(project, target, options.external));
  const files = await collectFiles(inspection, options.include);
  const checked = await check(inspection, files, options);
  const { deployment, rehearsed, findings } = checked;

  // Wrangler does not tell its build command which environment it is deploying, so the output has to suit them all.
  const wranglerFile = target.name === "workers" ? findWranglerFile(project.root) : undefined;
  const environments = wranglerFile ? readWranglerEnvironments(wranglerFile) : [];
  const plans = await planDeployments(inspection, files, environments, rehearsed?.context.environment.activeProfiles);
  const inModules = environments.length > 0 && environments.every(({ uploadsModules }) => uploadsModules);
  const bundle = await createBundle(inspection, files, { ...options, plans, inModules });

  if (target.name === "workers" && rehearsed) checkWorker(deployment, rehearsed, bundle.nodeModules, findings);
  return { ...checked, plans, bundle };
}
