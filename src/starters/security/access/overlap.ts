import { splitRoutingPath } from "hono/utils/url";

/** Whether some path is of both of Hono's patterns. Expressions are not compared: in doubt it says yes. */
export function mayShare(first: string, second: string): boolean {
  const [a, b] = [splitRoutingPath(first), splitRoutingPath(second)];
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const pair = [a[index], b[index]];
    const isRest = (all: readonly string[]): boolean => all[index] === "*" && index === all.length - 1;
    if (isRest(a) || isRest(b)) return true;
    const present = pair.filter((segment) => segment !== undefined);
    if (present.length < 2) return !!present[0]?.endsWith("?");
    if (present.some((segment) => segment.includes("{"))) return true;
    const isVariable = present.some((segment) => segment[0] === ":" || segment === "*");
    if (isVariable ? present.includes("") : pair[0] !== pair[1]) return false;
  }
  return true;
}
