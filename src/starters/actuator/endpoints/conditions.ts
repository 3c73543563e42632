import type { ApplicationContext, ConditionsReport } from "../../../index.ts";
import { byName, perContext } from "../per-context.ts";

type Outcomes = ConditionsReport["evaluations"][number]["outcomes"];

export function readConditions(
  context: ApplicationContext,
  { evaluations, excluded, unconditional }: ConditionsReport,
): object {
  const sorted = <T>(matched: boolean, describe: (outcomes: Outcomes) => T): Record<string, T> =>
    byName(
      evaluations
        .filter((evaluation) => evaluation.matched === matched)
        .map(({ source, outcomes }) => [source.name, describe(outcomes)]),
    );
  return perContext(context, {
    positiveMatches: sorted(true, (outcomes) => messagesOf(outcomes, true)),
    negativeMatches: sorted(false, (outcomes) => ({
      notMatched: messagesOf(outcomes, false),
      matched: messagesOf(outcomes, true),
    })),
    exclusions: excluded.map(({ name }) => name),
    unconditionalClasses: unconditional.map(({ name }) => name),
  });
}

function messagesOf(outcomes: Outcomes, wanted: boolean): object[] {
  return outcomes.flatMap(({ matched, condition, reason }) =>
    matched === wanted ? { condition, message: reason } : [],
  );
}
