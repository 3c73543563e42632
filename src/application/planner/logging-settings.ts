import { LOG_LEVELS, type LogLevel } from "../../diagnostics/logging.ts";
import { map, object, optional } from "../../environment/binding/collections.ts";
import { oneOf } from "../../environment/binding/scalars.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import type { LoggingPlan } from "../plan/stored-plan.ts";

/** Spring's files may say `fatal`, and `false` where YAML 1.1 read `off` as a boolean. */
const SYNONYMS: Readonly<Record<string, LogLevel>> = { fatal: "error", false: "off" };

export const LOGGING_SETTINGS = object({
  level: map(oneOf([...LOG_LEVELS, "fatal", "false"]), {}),
  format: optional(oneOf(["text", "json"])),
});

export function bindLogging(environment: StandardEnvironment): LoggingPlan {
  const { level, format } = environment.bind("logging", LOGGING_SETTINGS);
  const levels = Object.entries(level).map(([logger, word]) => [logger, SYNONYMS[word] ?? word]);
  return { levels: Object.fromEntries(levels), format };
}
