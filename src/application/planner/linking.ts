// The last part of planning. It is a module of its own, since a planned start runs it too if factory post-processors
// may change the graph.

import { evaluatorFor } from "../../autoconfigure/evaluator.ts";
import type { BeanDefinition } from "../../beans/definition.ts";
import { invalidEntry } from "../../beans/invalid-entry.ts";
import type { Key } from "../../beans/keys.ts";
import { findRequestScoped, linkGraph } from "../../beans/linker.ts";
import type { Explain } from "../../beans/look-up-faults.ts";
import { FactoryPostProcessor } from "../../beans/post-processors.ts";
import { Registrar } from "../../beans/registrar.ts";
import type { Context } from "../../context/context.ts";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import type { ChosenPlan } from "../plan/choice.ts";
import type { Planning } from "../plan/planning.ts";
import { hasPackage } from "./packages.ts";

/** Runs the factory post-processors, then wires and checks the graph. Gives a bean that needs the request scope. */
export async function link(planning: Planning, context: Context, registrar: Registrar): Promise<string | undefined> {
  await applyFactoryPostProcessors(context, registrar);
  await linkGraph(context.container, () => explainerOf(planning), planning.launch.onFault);
  return findRequestScoped(context.container)?.name;
}

/** As `link`, for a registry that was filled from a stored plan. */
export async function resumeLinking(
  planning: Planning,
  context: Context,
  plan: ChosenPlan,
): Promise<string | undefined> {
  await planning.loadEnvironment();
  const { registrations, report } = plan.graph;
  const decided = [...registrations, ...report.evaluations].map(([number]) => plan.declared.values[number]);
  const matches = evaluatorFor(context, (name) => hasPackage(planning.launch, name), planning.laterEvaluations);
  const admit = (definition: BeanDefinition, add: () => void): unknown => matches(definition) && add();
  return link(planning, context, new Registrar(context.registry, admit, decided as BeanDefinition[]));
}

export async function explainLookUp(planning: Planning, context: Context, key: Key | string): Promise<BootError> {
  const { unresolvable } = await import("../../beans/look-up-faults.ts");
  return unresolvable(key, context.registry, await explainerOf(planning));
}

async function explainerOf(planning: Planning): Promise<Explain> {
  const { explainAbsence } = await import("../../autoconfigure/report-text.ts");
  const report = await planning.report();
  return (key) => explainAbsence(report, key);
}

async function applyFactoryPostProcessors({ environment, options }: Context, registrar: Registrar): Promise<void> {
  // One post-processor may register another.
  const done = new Set<string>();
  const pending = () => registrar.definitions(FactoryPostProcessor).find(({ name }) => !done.has(name));
  for (let definition = pending(); definition; definition = pending()) {
    const { name, inject = [], create } = definition;
    const label = (): string => `factory post-processor ${quote(name)}`;
    done.add(name);
    if (inject.length > 0) throw invalidEntry(`inject of ${label()}`, null);
    options.steps.begin(label);
    const processor = (await (create as () => unknown).call(definition)) as FactoryPostProcessor;
    await processor.process(registrar, environment);
  }
}
