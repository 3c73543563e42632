import { LOG_LEVELS, type LogLevel } from "../../diagnostics/logging.ts";
import { list, map, object, optional } from "../../environment/binding/collections.ts";
import { oneOf, string } from "../../environment/binding/scalars.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import { relax } from "../../environment/relaxed-names.ts";
import type { LoggingPlan } from "../plan/stored-plan.ts";

/** Spring's files may say `fatal`, and `false` where YAML 1.1 read `off` as a boolean. */
const SYNONYMS: Readonly<Record<string, LogLevel>> = { fatal: "error", false: "off" };

/** Spring's own two groups, with the loggers that do those jobs here. */
const GROUPS = { web: ["edgeboot.web"], sql: ["edgeboot.sql"] };

export const LOGGING_SETTINGS = object({
  level: map(oneOf([...LOG_LEVELS, "fatal", "false"]), {}),
  group: map(list(string()), GROUPS),
  format: optional(oneOf(["text", "json"])),
});

export function bindLogging(environment: StandardEnvironment): LoggingPlan {
  const { level, group, format } = environment.bind("logging", LOGGING_SETTINGS);
  const levels = Object.entries(level).map(([logger, word]) => [logger, SYNONYMS[word] ?? word] as const);
  const ofMembers = Object.entries(group).flatMap(([name, members]) => {
    // A variable writes a group's name in lower case and without its dashes.
    const [, word] = levels.findLast(([logger]) => relax(logger) === relax(name)) ?? [];
    return word ? members.map((member) => [member, word]) : [];
  });
  // A logger's own level outranks its group's.
  return { levels: Object.fromEntries([...ofMembers, ...levels]), format };
}
