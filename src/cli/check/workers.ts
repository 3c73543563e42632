import { BootError } from "../../diagnostics/boot-error.ts";
import type { Findings } from "./findings.ts";
import { modulesForPasswords } from "./passwords.ts";
import type { Deployment, GraphFault, Rehearsed } from "./rehearsal.ts";
import { bucketBindings, producerBindings } from "./starter-needs.ts";
import { readWranglerConfig } from "./wrangler-config.ts";
import { bindingNeed, flagNeeds, triggerNeeds, unmet } from "./wrangler-needs.ts";

export function isBindingFault({ error }: GraphFault): boolean {
  return error.code === "EB_BINDING_MISSING";
}

/** On another target, adding to the Wrangler config would not help. */
export function offWorkers(fault: GraphFault): GraphFault {
  if (!isBindingFault(fault)) return fault;
  const { code, description, facts } = fault.error;
  const action = 'Only Workers has bindings. Give that bean the condition onPlatform("workers"), or use a starter.';
  return { ...fault, error: new BootError({ code, description, facts, action }) };
}

/** Compares what the application needs of Workers with its Wrangler config. Without one, it lists those needs. */
export function checkWorker(
  { inspection, wrangler }: Deployment,
  { context, faults }: Rehearsed,
  nodeModules: readonly string[],
  findings: Findings,
): void {
  for (const call of inspection.globalScopeCalls) {
    findings.warn(`${call} as it loads, which Workers refuses. Move that into a bean's create.`);
  }
  // Those that are bound have to be of the right kind.
  const bindings = [
    ...context.definitions().flatMap(({ missing }) => (missing?.facts?.binding ? missing : [])),
    ...producerBindings(context),
    ...bucketBindings(context),
    ...(inspection.application.environmentPostProcessors ?? []).flatMap(({ bindings = [] }) => bindings),
  ];
  const needs = [
    ...faults.filter(isBindingFault).map(({ error }) => bindingNeed(error)),
    ...bindings.map((failure) =>
      bindingNeed({ ...failure, description: `The application needs ${failure.description}` }),
    ),
    ...triggerNeeds(context),
    ...flagNeeds(context, [...nodeModules, ...modulesForPasswords(context)]),
  ];
  for (const need of needs) {
    if (!wrangler) findings.need(need.description);
    else if (!need.isMetBy(wrangler)) {
      // Wrangler does not tell its build command which environment it is deploying.
      const others = wrangler.environment ? [] : wrangler.environments;
      const having = others.filter((name) => need.isMetBy(readWranglerConfig(wrangler.file, name)));
      if (having[0])
        findings.warn(`${need.description}, which ${wrangler.file} has only for --env ${having.join(", ")}.`);
      else findings.error(unmet(need, wrangler));
    }
  }
}
