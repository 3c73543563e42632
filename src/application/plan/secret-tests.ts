import { conditionContextOf } from "../../autoconfigure/evaluator.ts";
import type { Condition, ConditionContext } from "../../beans/condition.ts";
import type { Context } from "../../context/context.ts";
import { hasPackage } from "../planner/packages.ts";
import type { ChosenPlan } from "./choice.ts";
import type { Planning } from "./planning.ts";
import type { StoredOutcome } from "./stored-plan.ts";

/** The first of `plans` whose conditions on secrets come out here as they did in the build, with this start's reasons. */
export async function chooseBySecrets(
  planning: Planning,
  context: Context,
  plans: readonly ChosenPlan[],
): Promise<ChosenPlan | undefined> {
  const { launch } = planning;
  await planning.loadEnvironment();
  const seen = withoutDefinitions(conditionContextOf(context, (name) => hasPackage(launch, name)));
  for (const plan of plans) {
    const { declared, secretTests } = plan;
    if (secretTests?.usesOptionalStarters) declared.add((await launch.host.optionalStarters?.()) ?? []);
    const confirmed = confirm(plan, seen);
    if (confirmed) return confirmed;
  }
  return undefined;
}

/** No definition is registered when a start tests its secrets, so a condition that looks at one is left to the planner. */
export function withoutDefinitions(seen: ConditionContext): ConditionContext {
  const definitions = (): never => {
    throw new Error("No definition is registered yet");
  };
  return { ...seen, definitions };
}

function confirm(plan: ChosenPlan, seen: ConditionContext): ChosenPlan | undefined {
  const { declared, graph, secretTests } = plan;
  const evaluations = graph.report.evaluations.map(([source, outcomes]) => [source, [...outcomes]] as const);
  for (const [evaluation, place] of secretTests?.outcomes ?? []) {
    const [source, outcomes] = evaluations[evaluation] as readonly [number, StoredOutcome[]];
    const { conditions } = declared.values[source] as { conditions: readonly Condition[] };
    const outcome = outcomeOf(conditions[place] as Condition, seen);
    if (!outcome || !!outcome[1] !== !!outcomes[place]?.[1]) return undefined;
    outcomes[place] = outcome;
  }
  return { ...plan, graph: { ...graph, report: { ...graph.report, evaluations } } };
}

function outcomeOf(condition: Condition, seen: ConditionContext): StoredOutcome | undefined {
  try {
    const { matched, reason } = condition.evaluate(seen);
    return [condition.name, matched, reason];
  } catch {
    // If the planner comes to this condition too, it reports the error.
    return undefined;
  }
}
