import type { AutoConfiguration } from "../../src/autoconfigure/configuration.ts";
import { onlyIfSwitchedOn } from "../../src/web/features/feature.ts";
import { WEB_FEATURES } from "../../src/web/features/index.ts";
import { staticFiles } from "../process/static-files.ts";

export const LAMBDA_FEATURES: readonly AutoConfiguration[] = [...WEB_FEATURES, onlyIfSwitchedOn(staticFiles)];
