import type { StoredPlan } from "../../../application/plan/stored-plan.ts";
import type { Variables } from "../../../environment/variables.ts";
import { type Plannable, type RecordedPlan, recordPlan } from "./record.ts";

/** Each plan adds to what every start loads. */
const MOST_VARIANTS = 8;

/** A value of each kind that edgeboot's own conditions tell apart. Of any other secret they ask whether it is set. */
const KINDS: Readonly<Record<string, readonly string[]>> = { "boot.datasource.url": ["postgres://", "mysql://"] };
const ANY_VALUE = "set";

/**
 * The plan of a deployment, and one for each other outcome that its conditions come to when a secret has a made-up
 * value. It throws what prevents the first if there is none at all.
 */
export async function recordVariants(subject: Plannable, name: string, variables: Variables): Promise<RecordedPlan[]> {
  const plans = new Map<string, RecordedPlan>();
  const errors: unknown[] = [];
  // The list grows while it is walked.
  const attempts = [variables];
  for (const attempt of attempts) {
    if (plans.size === MOST_VARIANTS) break;
    const secrets = new Set<string>();
    try {
      const plan = await recordPlan(subject, name, attempt, (secret) => secrets.add(secret));
      if (plans.has(outcomesOf(plan))) continue;
      plans.set(outcomesOf(plan), plan);
    } catch (error) {
      if (errors.push(error) > MOST_VARIANTS) continue;
    }
    attempts.push(
      ...withSecrets(
        attempt,
        [...secrets].filter((secret) => !Object.hasOwn(attempt, secret)),
      ),
    );
  }
  if (plans.size === 0) throw errors[0];
  return [...plans.values()];
}

/** All of them at once, as in most deployments, and then each alone. */
function withSecrets(variables: Variables, secrets: readonly string[]): Variables[] {
  const valuesOf = (secret: string): readonly string[] => KINDS[secret] ?? [ANY_VALUE];
  const all = Object.fromEntries(secrets.map((secret) => [secret, valuesOf(secret)[0]]));
  const alone = secrets.flatMap((secret) => valuesOf(secret).map((value) => ({ [secret]: value })));
  return [...(secrets.length > 1 ? [all] : []), ...alone].map((added) => ({ ...variables, ...added }));
}

function outcomesOf({ graph }: StoredPlan): string {
  return graph.report.evaluations.map(([source, outcomes]) => [source, outcomes.map(([, matched]) => matched)]).join();
}
