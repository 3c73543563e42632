import process from "node:process";
import { BootError, messageOf } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { type CheckOptions, type CheckResult, check, checkAgainstWrangler } from "../check/check.ts";
import type { Project } from "../project.ts";
import type { Built, Target } from "../targets/target.ts";
import { collectFiles } from "./collect-files.ts";
import { type InspectOptions, inspect } from "./inspect.ts";
import type { PlacedPackage } from "./packages/layout.ts";
import { type BuildPlans, planDeployments } from "./plans/deployments.ts";
import { withStaticFiles } from "./static-files.ts";
import { type Bundle, createBundle } from "./write-bundle.ts";

export interface CompileOptions extends CheckOptions, InspectOptions {
  readonly include: readonly string[];
  readonly external: readonly string[];
  readonly outDir: string;
  /** Whether a Lambda function is written as modules. On Workers the Wrangler config decides that. */
  readonly split?: boolean;
}

export interface Compilation extends CheckResult {
  readonly plans: BuildPlans;
  readonly bundle: Bundle;
  /** Those to copy beside the bundle. */
  readonly packages: readonly PlacedPackage[];
  /** More files for the output folder, by name. */
  readonly companions?: Readonly<Record<string, string>>;
}

/** All of a build but the writing, which is also all of a check. */
export async function compile(project: Project, target: Target, options: CompileOptions): Promise<Compilation> {
  // Work that a module began as it loaded may fail at any time, as a worker thread does that finds no script.
  const strayErrors: unknown[] = [];
  const note = (error: unknown): void => void strayErrors.push(error);
  process.on("uncaughtException", note);
  try {
    const compilation = await compileAndCheck(project, target, options);
    for (const error of strayErrors) {
      compilation.findings.warn(`Work that a module began as it loaded has failed: ${printable(messageOf(error))}`);
    }
    return compilation;
  } finally {
    process.off("uncaughtException", note);
  }
}

async function compileAndCheck(project: Project, target: Target, options: CompileOptions): Promise<Compilation> {
  const inspection = withStaticFiles(await inspect(project, target, options.external, options));
  const files = await collectFiles(inspection, options.include);
  const checked = await check(inspection, files, options);
  const { rehearsed, findings } = checked;

  const environments = inspection.wrangler?.all ?? [];
  const profiles = rehearsed?.context.environment.activeProfiles;
  const plans = await planDeployments(inspection, files, environments, profiles);
  const uploadsModules = environments.length > 0 && environments.every(({ uploadsModules }) => uploadsModules);
  const inModules = target.name === "workers" ? uploadsModules : options.split;
  const bundle = await createBundle(inspection, files, { outDir: options.outDir, plans, inModules });

  if (target.name === "workers") {
    await checkAgainstWrangler(checked, bundle.nodeModules, options);
    return { ...checked, plans, bundle, packages: [] };
  }
  if (inModules && !bundle.isInModules) {
    findings.warn("A module has a top-level await, so --split has no effect. Move that work into a bean's create.");
  }
  const { checkPackages } = await import("./packages/external-packages.ts");
  const built = rehearsed && {
    context: rehearsed.context,
    inspection,
    files,
    bundle,
    outDir: options.outDir,
    findings,
  };
  const companions = built && companionsOf(built);
  const processor = built && companions && target.processor?.(built);
  return { ...checked, plans, bundle, companions, packages: checkPackages(inspection, bundle, findings, processor) };
}

function companionsOf(built: Built): Compilation["companions"] {
  try {
    return built.inspection.target.companions?.(built);
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    built.findings.error(error);
    return undefined;
  }
}
