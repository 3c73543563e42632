import type { Source } from "../../../index.ts";

/** Takes the place of hyperdrive.ts in the bundle of a Worker that binds D1 in every environment. */
export const serversOnWorkers: readonly Source[] = [];
