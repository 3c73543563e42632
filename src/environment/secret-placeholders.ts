import { isGivenAtStart } from "./config/location.ts";
import type { Property } from "./property-source.ts";

const WHOLE_VALUE = /^\$\{[\w.-]+\}$/;
/** A variable or a dotted key. No password holds one in braces by chance. */
const PLAINLY_A_NAME = /^([A-Z][A-Z\d_]{2,}|[a-z][\w-]*(\.[a-z][\w-]*)+)$/;
/** The host and the path of a URL, which lie between its credentials and its options. */
const ADDRESS = /^[a-z][\w+.:-]*:\/\/(?:.*@)?([^?;]*)/is;

/**
 * Whether a report may name a placeholder of a secret. What looks like one in the middle of a secret may be part of it,
 * but files also build secrets from variables, as in `jdbc:postgresql://${DB_HOST}/shop`.
 */
export function mayNamePlaceholder({ value, origin }: Property, name: unknown): boolean {
  if (WHOLE_VALUE.test(value)) return true;
  if (typeof name !== "string" || isGivenAtStart(origin)) return false;
  return PLAINLY_A_NAME.test(name) || !!ADDRESS.exec(value)?.[1]?.includes(`\${${name}}`);
}
