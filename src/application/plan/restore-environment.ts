import { documentSources } from "../../environment/config/documents.ts";
import type { ConfigDocument } from "../../environment/config/file-source.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import type { PropertySource } from "../../environment/property-source.ts";
import { createEnvironment } from "../../environment/standard-sources.ts";
import type { Planning } from "./planning.ts";
import type { StoredConfig } from "./stored-plan.ts";

/** The environment that planning would have left: this start's variables, above the documents that the plan names. */
export function restoreEnvironment({ launch, args }: Planning, config: StoredConfig): StandardEnvironment {
  const environment = createEnvironment(args, launch.platform.env, launch.application.defaultProperties);
  const [packaged] = launch.files?.layers ?? [];
  const files = new Map<string, PropertySource[]>();
  const sources = config.documents.map(([path, index]) => {
    // Packaged files were parsed by the build, so they come at once and in any format.
    if (!files.has(path)) files.set(path, documentSources(packaged?.documents(path, "yaml") as ConfigDocument[], path));
    return files.get(path)?.[index] as PropertySource;
  });
  environment.setTier("files", sources);
  environment.applicationName = launch.application.name;
  environment.activeProfiles = [...config.activeProfiles];
  environment.defaultProfiles = [...config.defaultProfiles];
  return environment;
}
