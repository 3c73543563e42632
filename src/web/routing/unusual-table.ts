import type { Hono } from "hono";
import { findDuplicate } from "./duplicates.ts";
import { claimsOf } from "./endpoints.ts";
import { withOddPatterns } from "./odd-patterns.ts";
import { pathReader } from "./own-paths.ts";
import { mostSpecificFirst } from "./specificity.ts";
import { mayOverlap, type Table } from "./table.ts";

/** The root's options for a table that is not ordinary. Each part costs requests nothing unless it is needed. */
export function rootOptionsFor(table: Table): Pick<Hono, "router" | "getPath"> {
  const { mounts } = table;
  const duplicate = mayOverlap(mounts) && findDuplicate(mounts.flatMap(claimsOf));
  if (duplicate) throw duplicate;
  const matching = withOddPatterns(table);
  const router = mayOverlap(mounts.filter(({ yields }) => yields)) ? mostSpecificFirst(matching, mounts) : matching;
  return { router, getPath: pathReader(table, router) };
}
