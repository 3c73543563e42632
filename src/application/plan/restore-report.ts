import type { Configuration } from "../../autoconfigure/configuration.ts";
import type { ConditionEvaluation, ConditionsReport } from "../../autoconfigure/report.ts";
import type { ChosenPlan } from "./choice.ts";
import type { Planning } from "./planning.ts";

/** The conditions report of a start that followed a stored plan. */
export async function restoreReport(planning: Planning, { declared, graph }: ChosenPlan): Promise<ConditionsReport> {
  declared.add((await planning.launch.host.optionalStarters?.()) ?? []);
  const configurationOf = (number: number): Configuration => declared.values[number] as Configuration;
  const evaluations = graph.report.evaluations.map(([number, stored]): ConditionEvaluation => {
    const outcomes = stored.map(([condition, matched, reason]) => ({ matched, reason, condition }));
    return { source: configurationOf(number), matched: outcomes.every(({ matched }) => matched), outcomes };
  });
  return {
    evaluations: [...evaluations, ...planning.laterEvaluations],
    excluded: graph.report.excluded.map(configurationOf),
    unconditional: graph.report.unconditional.map(configurationOf),
  };
}
