import type { Context } from "../../context/context.ts";
import { scryptPasswordEncoder } from "../../starters/security/passwords/definitions.ts";

/** What hashing imports once it is called, which the bundle's static imports do not show. */
export function modulesForPasswords({ container }: Context): string[] {
  const isUsed = container.nodes().some(({ needs }) => needs.some((need) => need.definition === scryptPasswordEncoder));
  return isUsed ? ["node:crypto"] : [];
}
