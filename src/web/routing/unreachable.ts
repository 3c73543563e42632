import { takesAllOf } from "./containment.ts";
import type { Claim } from "./duplicates.ts";
import { bySpecificity } from "./specificity.ts";

export interface Contender extends Claim {
  /** Whether it gives way to a more specific one that yields too. */
  readonly yields?: boolean;
}

/** A warning for each endpoint whose every request another one takes. `endpoints` are in the order of their beans. */
export function describeUnreachable(endpoints: readonly Contender[]): string[] {
  return endpoints.flatMap((hidden, place) => {
    const hides = (other: Contender): boolean =>
      (other.method === "ALL" || other.method === hidden.method) &&
      takesAllOf(other.path, hidden.path) &&
      !(other.yields && hidden.yields && bySpecificity(hidden, other) < 0);
    const first = endpoints.slice(0, place).find(hides);
    if (!first) return [];
    const remedy = first.owner === hidden.owner ? "Put it before that route." : "Give its bean the lower order.";
    return `${describe(hidden)} can never be reached: ${describe(first)} answers first. ${remedy}`;
  });
}

function describe({ owner, method, path }: Claim): string {
  return `${method} ${path} of "${owner}"`;
}
