import { splitRoutingPath } from "hono/utils/url";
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
      takesAllOf(other, hidden) && !(other.yields && hidden.yields && bySpecificity(hidden, other) < 0);
    const first = endpoints.slice(0, place).find(hides);
    if (!first) return [];
    const remedy = first.owner === hidden.owner ? "Put it before that route." : "Give its bean the lower order.";
    return `${describe(hidden)} can never be reached: ${describe(first)} answers first. ${remedy}`;
  });
}

function describe({ owner, method, path }: Claim): string {
  return `${method} ${path} of "${owner}"`;
}

/** It says no wherever that would take comparing two expressions. */
function takesAllOf(wide: Claim, narrow: Claim): boolean {
  if (wide.method !== "ALL" && wide.method !== narrow.method) return false;
  if (narrow.path.endsWith("?") && wide.path !== narrow.path && !wide.path.endsWith("/*")) return false;
  const outer = splitRoutingPath(wide.path);
  const inner = splitRoutingPath(narrow.path);
  const isOpen = outer.at(-1) === "*";
  if (isOpen) outer.pop();
  else if (outer.length !== inner.length) return false;
  return outer.every((segment, index) => segmentTakes(segment, inner[index]));
}

function segmentTakes(wide: string, narrow: string | undefined): boolean {
  if (narrow === undefined) return false;
  if (wide.replace(/^:[^{?]+/, ":") === narrow.replace(/^:[^{?]+/, ":")) return true;
  // An expression may take a slash, and so more than one segment, unless it is a run of simple characters.
  const isOneSegment = /^[^*{?]+(\{(\[(\w-\w|\w|-)+\]|\\[dw])(\+|\{[1-9][\d,]*\})\})?$/.test(narrow);
  return /^:[^{]+$/.test(wide) && isOneSegment;
}
