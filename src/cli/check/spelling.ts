import type { Context } from "../../context/context.ts";
import { printable } from "../../diagnostics/text.ts";
import { isSlipFor } from "../../environment/binding/unknown-keys.ts";
import { joinName, type Path, relaxPart, splitName } from "../../environment/names.ts";
import type { Inspection } from "../build/inspect.ts";
import { type Schema, schemaOf } from "../config/schema.ts";
import type { Findings } from "./findings.ts";

/**
 * Warns of a key in a file that is one slip away from a known one. Other unknown keys pass, since an application may
 * read them by name, and a Spring service's files hold many.
 */
export function checkSpelling({ environment }: Context, inspection: Inspection, findings: Findings): void {
  const root = schemaOf(inspection);
  for (const { key, value, origin } of environment.tier("files").flatMap(({ properties }) => properties)) {
    const path = splitName(key);
    const match = follow(root, path, 0, false);
    if (match?.corrected) {
      findings.warn(printable(`${origin}: unknown key ${key}. Did you mean ${joinName(match.path)}?`));
    } else if (match?.hasKeysBelow && value) {
      findings.warn(printable(`${origin}: ${key} is text, but should hold keys. Is a space missing after a colon?`));
    }
  }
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
