import type { ConditionEvaluation } from "../../autoconfigure/report.ts";
import { wouldProvide } from "../../autoconfigure/report-text.ts";
import type { Findings } from "./findings.ts";
import type { GraphFault, Rehearsed } from "./rehearsal.ts";

/** A fault of the bean graph is an error, unless a variable or a profile could still make it go away. */
export function checkGraph(
  rehearsed: Rehearsed,
  faults: readonly GraphFault[],
  profileIsGiven: boolean,
  findings: Findings,
): void {
  for (const fault of faults) {
    if (dependsOnRunTime(fault, rehearsed, profileIsGiven))
      findings.need(fault.error.description.replaceAll("\n", "\n  "));
    else findings.error(fault.error);
  }
}

function dependsOnRunTime(
  { error, key }: GraphFault,
  { context, report }: Rehearsed,
  profileIsGiven: boolean,
): boolean {
  if (key === undefined || error.code === "EB_BINDING_MISSING") return false;
  const mayTurn = ({ source: { conditions = [] }, matched, outcomes }: ConditionEvaluation): boolean =>
    (matched ? conditions : conditions.slice(outcomes.length - 1, outcomes.length)).some(
      ({ name, fixed, readsBeans }) => !fixed && !readsBeans && !(profileIsGiven && name === "onProfile"),
    );
  // Of too many candidates one may drop out. Of none, one that was left out may come in.
  const tooMany = error.code === "EB_BEAN_AMBIGUOUS";
  const wanted = tooMany ? context.definitions(key) : [key];
  return report.evaluations.some(
    (evaluation) =>
      evaluation.matched === tooMany &&
      mayTurn(evaluation) &&
      wanted.some((one) => wouldProvide(evaluation.source, one)),
  );
}
