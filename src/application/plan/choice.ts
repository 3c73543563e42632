import type { ApplicationOptions } from "../application.ts";
import type { Host } from "../host.ts";
import { answersTo, type Given } from "./answers.ts";
import { Outline } from "./outline.ts";
import type { PlannedDeployment, StoredPlan } from "./stored-plan.ts";

/** A stored plan that fits a start. */
export interface ChosenPlan extends StoredPlan {
  readonly deployment: PlannedDeployment;
  /** What its numbers stand for. */
  readonly declared: Outline;
}

const outlines = new WeakMap<ApplicationOptions, Outline>();

/** Nothing for an application with no plans, or with declarations that JSON cannot describe. It does no I/O. */
export function outlineOf(application: ApplicationOptions, host: Host): Outline | undefined {
  try {
    if (!application.plans?.stored.length) return undefined;
    if (outlines.get(application)?.host !== host) outlines.set(application, new Outline(application, host));
    return outlines.get(application);
  } catch {
    return undefined;
  }
}

/** The plans that fit a start, unless their secret tests say otherwise. All agree on the config and the main settings. */
export function* fittingPlans(
  application: ApplicationOptions,
  host: Host,
  givens: readonly Given[],
): Generator<ChosenPlan, undefined> {
  const declared = outlineOf(application, host);
  for (const plan of application.plans?.stored ?? []) {
    if (plan.outline !== declared?.digest) continue;
    const given = answersTo(plan.questions, givens).join();
    const deployment = plan.deployments.find(({ answers }) => answers.join() === given);
    if (deployment) yield { ...plan, deployment, declared };
  }
}
