import { splitRoutingPath } from "hono/utils/url";

// Compares two of Hono's patterns. Expressions are not compared, so each function says which way it errs.

const isParameter = (segment: string): boolean => segment[0] === ":";
const hasExpression = (segment: string): boolean => segment.includes("{");

/** Whether every path of `narrow` is one of `wide`. In doubt it says no. */
export function takesAllOf(wide: string, narrow: string): boolean {
  if (wide === narrow) return true;
  const [outer, inner] = [splitRoutingPath(wide), splitRoutingPath(narrow)];
  if (outer.at(-1) === "*") outer.pop();
  else if (outer.length !== inner.length) return false;
  return outer.every((segment, index) => {
    const other = inner[index];
    if (other === undefined) return false;
    if (segment.replace(/^:[^{?]+/, ":") === other.replace(/^:[^{?]+/, ":")) return true;
    // An expression that could take a slash is more than one segment.
    return isParameter(segment) && !hasExpression(segment) && /^[^*{?]+(\{(\[[\w-]+\]|\\[dw])\+\})?$/.test(other);
  });
}

/** Whether some path is of both patterns. In doubt it says yes. */
export function mayShare(first: string, second: string): boolean {
  const [a, b] = [splitRoutingPath(first), splitRoutingPath(second)];
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const pair = [a[index], b[index]];
    const isRest = (all: readonly string[]): boolean => all[index] === "*" && index === all.length - 1;
    if (isRest(a) || isRest(b)) return true;
    const present = pair.filter((segment) => segment !== undefined);
    if (present.length < 2) return !!present[0]?.endsWith("?");
    if (present.some(hasExpression)) return true;
    const isVariable = present.some((segment) => isParameter(segment) || segment === "*");
    if (isVariable ? present.includes("") : pair[0] !== pair[1]) return false;
  }
  return true;
}
