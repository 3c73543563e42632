import type { Context } from "../../context/context.ts";
import { printable } from "../../diagnostics/text.ts";
import { relaxKey } from "../../environment/relaxed-names.ts";
import type { Findings } from "./findings.ts";

/** The durations that JWT libraries, cookies, Cloudflare and AWS count in seconds, by their relaxed keys. */
const SECONDS_ELSEWHERE = [
  /^bootsecurity(tokenslifetime|sessiontimeout|oauth2resourceserverjwtclockskew|ratelimitlimits.+period)$/,
  /^bootcloudaws(secretsmanager|parameterstore)(timeout|reloadperiod)$/,
  /^bootstorages3timeout$/,
];

/** `lifetime: 3600` is valid, and makes tokens that last three seconds. Who means milliseconds writes whole seconds. */
export function checkBareDurations({ environment }: Context, findings: Findings): void {
  for (const { key, value, origin, secret } of environment.sources.flatMap(({ properties }) => properties)) {
    if (secret || !/^\d+$/.test(value) || Number(value) % 1000 === 0) continue;
    if (!SECONDS_ELSEWHERE.some((pattern) => pattern.test(relaxKey(key)))) continue;
    const meaning = `${key} has no unit, so it is ${Number(value) / 1000} seconds`;
    findings.warn(printable(`${origin}: ${meaning}. Write ${value}s, or ${value}ms if that is meant.`));
  }
}
