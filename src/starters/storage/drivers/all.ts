// Outside a bundle every driver is there, and conditions choose. package.json gives a bundle its target's alone.

import type { Source } from "../../../index.ts";
import { drivers as servers } from "./servers.ts";
import { drivers as workers } from "./workers.ts";

export const drivers: readonly Source[] = [...workers, ...servers];
