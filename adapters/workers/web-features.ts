import type { AutoConfiguration } from "../../src/autoconfigure/configuration.ts";
import { onlyIfSwitchedOn } from "../../src/web/features/feature.ts";
import { WEB_FEATURES } from "../../src/web/features/index.ts";
import { staticFiles } from "./static-files.ts";

export const WORKERS_FEATURES: readonly AutoConfiguration[] = [...WEB_FEATURES, onlyIfSwitchedOn(staticFiles)];
