// The planner. The build, `check` and a start that has no stored plan all come here, so no rule exists twice.

import type { Evaluate } from "../../autoconfigure/evaluator.ts";
import { DefinitionLoader } from "../../autoconfigure/loader.ts";
import type { Context } from "../../context/context.ts";
import { resolveConfigFiles } from "../../environment/config/resolver.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import { createEnvironment } from "../../environment/standard-sources.ts";
import { postProcessEnvironment } from "../environment-hooks.ts";
import type { Planning } from "../plan/planning.ts";
import type { MainSettings, StoredGraph } from "../plan/stored-plan.ts";
import { bindMainSettings, bindStartupTimeout } from "./main-settings.ts";
import { hasPackage } from "./packages.ts";

export { whyUnplanned } from "./why-unplanned.ts";

/** Every source that needs no file. */
export function baseEnvironment({ launch, args }: Planning): StandardEnvironment {
  const environment = createEnvironment(args, launch.platform.env, launch.application.defaultProperties);
  environment.systemProperty = launch.host.systemProperty;
  const inherited = launch.parent?.environment.sources;
  if (inherited) environment.setTier("defaults", [...environment.tier("defaults"), ...inherited]);
  return environment;
}

/** Decides the profiles and loads their files. Gives `boot.main.startup-timeout`, if that is set. */
export async function planConfig({ launch, environment }: Planning): Promise<number | undefined> {
  const { application, files, platform, log, steps } = launch;
  environment.applicationName = application.name;
  launch.timeout = bindStartupTimeout(environment);
  await postProcessEnvironment(launch, environment, "early");
  steps.begin("loading the config files");
  await resolveConfigFiles(environment, application.additionalProfiles ?? [], { files, variables: platform.env, log });
  return bindStartupTimeout(environment);
}

export function planMain({ launch, environment, args }: Planning): MainSettings {
  return bindMainSettings(environment, args, () => launch.host.deduceType(launch.application));
}

/** Registers the application's definitions and those of the auto-configurations, as their conditions say. */
export async function planDefinitions(
  planning: Planning,
  context: Context,
  evaluate?: Evaluate,
): Promise<DefinitionLoader> {
  const { application, host } = planning.launch;
  const { beans = [], scanned = [], starters = [], exclude = [] } = application;
  const loader = new DefinitionLoader(context, {
    starters: [...starters, ...(host.starters ?? []), ...((await host.optionalStarters?.()) ?? [])],
    exclude,
    hasPackage: (name) => hasPackage(planning.launch, name),
    evaluate,
  });
  try {
    await loader.load([...planning.addedSources, ...scanned, ...beans]);
  } finally {
    if (context.options.debug) {
      console.log((await import("../../autoconfigure/report-text.ts")).formatConditionsReport(loader.report));
    }
  }
  return loader;
}

export function importsOf({ imported, report }: DefinitionLoader): StoredGraph["imports"] {
  return { imported: imported.map(({ name }) => name), excluded: report.excluded.map(({ name }) => name) };
}
