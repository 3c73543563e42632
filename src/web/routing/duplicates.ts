import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";

/** A method and a whole pattern, and the name of the bean or method that maps them. */
export interface Claim {
  readonly owner: string;
  readonly method: string;
  readonly path: string;
}

/** The error for the first method and path that two owners both map. */
export function findDuplicate(claims: readonly Claim[]): BootError | undefined {
  const taken = new Map<string, string>();
  for (const { owner, method, path } of claims) {
    const mapping = `${method} ${path}`;
    // The name of a parameter does not tell two paths apart.
    const shape = mapping.replace(/\/:[^/{?]+/g, "/:");
    const rival = taken.get(shape) ?? owner;
    taken.set(shape, owner);
    if (rival === owner) continue;
    return bootError(
      "EB_MAPPING_DUPLICATE",
      `${quote(rival)} and ${quote(owner)} both map ${mapping}.`,
      "Give one of them another path or method.",
      { mapping, beans: [rival, owner] },
    );
  }
  return undefined;
}
