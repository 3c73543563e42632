import type { Logger } from "../../diagnostics/logging.ts";
import { claimsOf } from "./endpoints.ts";
import type { Table } from "./table.ts";
import { describeUnreachable } from "./unreachable.ts";

/** What `server.route-checks` does at the start. */
export function checkRoutes({ mounts }: Table, log: Logger): void {
  const endpoints = mounts.flatMap((mount) => claimsOf(mount).map((claim) => ({ ...claim, yields: mount.yields })));
  for (const warning of describeUnreachable(endpoints)) log.warn(warning);
}
