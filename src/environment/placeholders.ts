import { bootError } from "../diagnostics/boot-error.ts";
import { MASK, printable } from "../diagnostics/text.ts";
import { limitExceeded, MAX_EXPANDED_LENGTH, MAX_NESTING, MAX_PLACEHOLDERS } from "./limits.ts";
import type { Property } from "./property-source.ts";

export type Lookup = (name: string) => Property | undefined;

/**
 * Replaces `${name}` and `${name:default}` in a property's value. A result that holds a secret is one too. `lastResort`
 * is asked for a name that is not set and has no default.
 */
export function resolvePlaceholders(
  root: Property,
  lookUp: Lookup,
  lastResort?: (name: string) => string | undefined,
): Property {
  if (root.secret || !root.value.includes("${")) return root;
  const trail: Property[] = [];
  let secret: true | undefined;
  let placeholders = 0;

  const describe = (property: Property): string => printable(`${property.key} (${property.origin})`);
  const within = (amount: number, limit: number, unit: string): void => {
    if (amount > limit) throw limitExceeded(`The expansion of ${describe(root)}`, limit, unit);
  };

  function expandProperty(property: Property, depth: number): string {
    if (property.secret) {
      secret = true;
      return property.value;
    }
    if (trail.includes(property)) {
      throw bootError(
        "EB_PLACEHOLDER_CYCLE",
        `Placeholders refer to each other: ${[...trail, property].map(describe).join(" → ")}.`,
        "Give one of them a value of its own.",
      );
    }
    trail.push(property);
    const text = property.value;
    const closers = matchBraces(text);

    const expand = (start: number, end: number, level: number): string => {
      within(level, MAX_NESTING, "levels");
      let result = "";
      let copied = start;
      for (let at = text.indexOf("${", start); at >= 0 && at < end; at = text.indexOf("${", Math.max(copied, at + 2))) {
        const close = closers.get(at + 1);
        if (close === undefined) continue;
        const escaped = text[at - 1] === "\\";
        result += text.slice(copied, escaped ? at - 1 : at);
        result += escaped ? text.slice(at, close + 1) : substitute(at + 2, close, level + 1);
        within(result.length, MAX_EXPANDED_LENGTH, "characters");
        copied = close + 1;
      }
      return result + text.slice(copied, end);
    };

    const substitute = (start: number, end: number, level: number): string => {
      within(++placeholders, MAX_PLACEHOLDERS, "placeholders");
      let colon = start;
      while (colon < end && (text[colon] !== ":" || text[colon - 1] === "\\"))
        colon = (closers.get(colon) ?? colon) + 1;
      const name = expand(start, colon, level).replaceAll("\\:", ":");
      const found = lookUp(name);
      if (found) return expandProperty(found, level);
      if (colon < end) return expand(colon + 1, end, level);
      const assumed = lastResort?.(name);
      if (assumed !== undefined) return assumed;
      // The name is shown as typed: expanded, it could hold another key's value.
      const typed = printable(text.slice(start, end));
      // A variable that another key takes in may be a password, and this a part of it.
      const mayBeSecret = property !== root && property.origin.startsWith("variable") && text !== `\${${typed}}`;
      const shown = mayBeSecret ? MASK : typed;
      throw bootError(
        "EB_PLACEHOLDER_UNRESOLVED",
        `${trail.map(describe).join(" → ")} refers to \${${shown}}, which is not set.`,
        `Set ${shown}, give a default as in \${${shown}:default}, or write \\\${ for the plain text.`,
        { placeholder: shown },
      );
    };

    const expanded = expand(0, text.length, depth);
    trail.pop();
    return expanded;
  }

  const value = expandProperty(root, 0);
  return { ...root, value, secret };
}

/** The closing brace of each opening one, found in one pass so that unbalanced text costs no more. */
function matchBraces(text: string): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === "{") open.push(index);
    else if (open.length > 0) closers.set(open.pop() as number, index);
  }
  return closers;
}
