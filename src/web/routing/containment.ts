import { splitRoutingPath } from "hono/utils/url";

/** An expression may take a slash, and so more than one segment, unless it is a run of simple characters. */
const ONE_SEGMENT = /^[^*{?]+(\{(\[[\w-]+\]|\\[dw])(\+|\{[1-9][\d,]*\})\})?$/;

/** Whether every path of the pattern `narrow` is one of `wide`. It says no wherever that takes comparing expressions. */
export function takesAllOf(wide: string, narrow: string): boolean {
  if (wide === narrow) return true;
  const [outer, inner] = [splitRoutingPath(wide), splitRoutingPath(narrow)];
  if (outer.at(-1) === "*") outer.pop();
  else if (outer.length !== inner.length) return false;
  return outer.every((segment, index) => segmentTakes(segment, inner[index]));
}

function segmentTakes(wide: string, narrow: string | undefined): boolean {
  if (narrow === undefined) return false;
  if (wide.replace(/^:[^{?]+/, ":") === narrow.replace(/^:[^{?]+/, ":")) return true;
  return /^:[^{]+$/.test(wide) && ONE_SEGMENT.test(narrow);
}
