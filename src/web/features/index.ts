import type { AutoConfiguration } from "../../autoconfigure/configuration.ts";
import { accessLog } from "./access-log.ts";
import { compression } from "./compression.ts";
import { cors } from "./cors.ts";
import { forwardedHeaders } from "./forwarded-headers.ts";
import { multipartLimits } from "./multipart-limits.ts";
import { secureHeaders } from "./secure-headers.ts";
import { serverHeader } from "./server-header.ts";

/** Every host has these. Static files are not among them, since each platform has its own. */
export const WEB_FEATURES: readonly AutoConfiguration[] = [
  accessLog,
  compression,
  cors,
  forwardedHeaders,
  multipartLimits,
  secureHeaders,
  serverHeader,
];
