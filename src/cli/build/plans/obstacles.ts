import type { ApplicationOptions } from "../../../application/application.ts";
import { isEarly } from "../../../application/environment-hooks.ts";
import { type DefinitionLoader, isSelector } from "../../../autoconfigure/loader.ts";
import { quote } from "../../../diagnostics/text.ts";

/** Why a start cannot be planned ahead. Its message continues `because `. */
export class Obstacle extends Error {}

/** Throws if the application's own code takes part in planning, whatever the deployment. */
export function refuseHooks({ initializers = [], environmentPostProcessors = [], files }: ApplicationOptions): void {
  const [initializer] = initializers;
  if (initializer) throw new Obstacle(`the initializer ${quote(initializer.name)} may register any bean`);
  const early = environmentPostProcessors.find(isEarly);
  if (early) throw new Obstacle(`the environment post-processor ${quote(early.name)} runs before the files are read`);
  if (files) throw new Obstacle("the application brings files of its own");
}

/** Throws if loading the definitions ran code that might decide otherwise at a start. */
export function refuseOwnCode({ report, applied }: DefinitionLoader): void {
  for (const { source, outcomes } of report.evaluations) {
    const opaque = source.conditions?.slice(0, outcomes.length).find(({ inputs }) => !inputs);
    if (opaque) throw new Obstacle(`the condition ${quote(opaque.name)} of ${quote(source.name)} declares no inputs`);
  }
  for (const { name, imports = [], beans = [], propertySources = [] } of applied) {
    if ([...imports, ...beans].some(isSelector)) throw new Obstacle(`the configuration ${quote(name)} has a selector`);
    if (propertySources.length > 0) throw new Obstacle(`the configuration ${quote(name)} has property sources`);
  }
}
