import { join } from "node:path";
import { displayPath, EDGEBOOT_LIBRARY, readJson } from "../../project.ts";
import type { Origin } from "../source-map.ts";

/** For each file of edgeboot's library, the lines on which the functions begin that a start has called. */
export type CalledLines = Readonly<Record<string, readonly number[]>>;

/** What scripts/start-profile/record.js saw as edgeboot was compiled: a start by a stored plan, and one that had to plan. */
export interface StartProfile {
  readonly planned: CalledLines;
  readonly planning: CalledLines;
}

export const START_PROFILE = join(EDGEBOOT_LIBRARY, "start-profile.json");

export function readStartProfile(): StartProfile {
  return readJson(START_PROFILE);
}

export function isAmong(called: CalledLines, { source, line }: Origin): boolean {
  return source.startsWith(EDGEBOOT_LIBRARY) && !!called[displayPath(source, EDGEBOOT_LIBRARY)]?.includes(line);
}
