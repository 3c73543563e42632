import { serversOnWorkers } from "#hyperdrive";
import type { Source } from "../../../index.ts";
import { d1DataSource } from "./d1/definition.ts";

export const drivers: readonly Source[] = [d1DataSource, ...serversOnWorkers];
