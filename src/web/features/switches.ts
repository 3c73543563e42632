import type { Environment } from "../../environment/environment.ts";
import type { Property } from "../../environment/property-source.ts";

/** The features that configuration switches on: each starter's name, and its key below `server`. */
export const FEATURE_KEYS = {
  accessLog: "access-log",
  compression: "compression",
  cors: "cors",
  forwardedHeaders: "forward-headers-strategy",
  multipartLimits: "multipart",
  secureHeaders: "secure-headers",
  serverHeader: "server-header",
  staticFiles: "static",
} as const;

export type FeatureName = keyof typeof FEATURE_KEYS;

const OFF = /^\s*(false|off|no|0|none)?\s*$/i;

/** The property that switches a feature on: any of its keys, unless the key itself or its `enabled` says no. */
export function switchOf(environment: Environment, key: string): Property | undefined {
  const own = environment.property(`server.${key}.enabled`) ?? environment.property(`server.${key}`);
  if (own) return OFF.test(own.value) ? undefined : own;
  return environment.searched.flatMap((source) => source.below(["server", key]))[0]?.[1];
}
