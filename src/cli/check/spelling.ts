import { claimUnknownKeys, describeUnknownKey } from "../../context/bind-settings.ts";
import type { Context } from "../../context/context.ts";
import { printable } from "../../diagnostics/text.ts";
import { isSlipFor, type UnknownKey } from "../../environment/binding/unknown-keys.ts";
import { joinName, type Path, relaxPart, splitName } from "../../environment/names.ts";
import type { Inspection } from "../build/inspect.ts";
import { type Schema, schemaOf } from "../config/schema.ts";
import type { Findings } from "./findings.ts";

/**
 * Warns of the keys in files that a start would warn of, and of any other that is one slip away from a known one. The
 * rest pass, since an application may read them by name, and a Spring service's files hold many.
 */
export function checkSpelling(context: Context, inspection: Inspection, findings: Findings): void {
  const unknownKeys = new Map<string, UnknownKey>();
  const note = (unknown: UnknownKey): void => {
    const place = `${unknown.property.origin} ${unknown.property.key}`;
    if (!unknownKeys.get(place)?.suggestion) unknownKeys.set(place, unknown);
  };
  for (const { definition } of context.container.nodes()) {
    if (definition.binds) claimUnknownKeys(context, definition.binds).forEach(note);
  }

  // One definition knows only its own fields. The schema knows all, and so finds a slip in a prefix too.
  const root = schemaOf(inspection);
  const misshapen: string[] = [];
  for (const property of context.environment.tier("files").flatMap(({ properties }) => properties)) {
    const { key, value, origin } = property;
    const match = follow(root, splitName(key), 0, false);
    if (match?.corrected) note({ property, suggestion: joinName(match.path) });
    else if (match?.hasKeysBelow && value) {
      misshapen.push(`${origin}: ${key} is text, but should hold keys. Is a space missing after a colon?`);
    }
  }
  const misspelt = [...unknownKeys.values()].map(describeUnknownKey);
  for (const warning of [...misspelt, ...misshapen]) findings.warn(printable(warning));
}

export function isMisspelt(root: Schema, path: Path): boolean {
  return !!follow(root, path, 0, false)?.corrected;
}

interface Match {
  readonly path: Path;
  readonly corrected: boolean;
  readonly hasKeysBelow: boolean;
}

/** Where `path` leads in the schema from `position` on, with at most one part corrected. */
function follow(
  { properties, ...schema }: Schema,
  path: Path,
  position: number,
  corrected: boolean,
): Match | undefined {
  const part = path[position];
  if (!properties) return { path, corrected, hasKeysBelow: false };
  const takesMore = !!(schema.type ?? schema.anyOf ?? schema.additionalProperties) && position > 0;
  if (part === undefined) return corrected ? undefined : { path, corrected, hasKeysBelow: !takesMore };
  const children = Object.entries(properties);
  const exact = children.find(([name]) => relaxPart(name, position) === relaxPart(part, position));
  if (exact) return follow(exact[1], path, position + 1, corrected);
  if (corrected || takesMore) return undefined;
  return children
    .filter(([name]) => isSlipFor(part, name))
    .map(([name, child]) => follow(child, path.with(position, name), position + 1, true))
    .find(Boolean);
}
