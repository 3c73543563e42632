import type { Context } from "../context/context.ts";
import { DEFINITION_STEPS, refresh } from "../context/refresh.ts";
import { parseArguments } from "../environment/arguments.ts";
import type { Launch } from "./launch.ts";
import { Planning } from "./plan/planning.ts";
import { applyInitializers, bindMain, createContext, loadSources, prepareEnvironment } from "./run.ts";

/** For tools: the steps of a run that plan, and none that prints, tells a listener or creates a bean. */
export async function planOnly(launch: Launch): Promise<Context> {
  const { steps } = launch;
  const plan = new Planning(launch, await steps.run("run.arguments", parseArguments, launch.rawArguments));
  await steps.run("run.environment", prepareEnvironment, plan);
  const settings = await steps.run("run.bind-main", bindMain, plan);
  const context = await steps.run("run.create-context", createContext, plan, settings);
  await steps.run("run.initializers", applyInitializers, plan, context);
  await steps.run("run.load-sources", loadSources, launch, context);
  await refresh(context, DEFINITION_STEPS);
  return context;
}
