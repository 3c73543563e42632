import { type Environment, type Introspection, type LogLevel, setting } from "../../../index.ts";
import type { EndpointCall } from "../endpoint.ts";
import { badCall, jsonReply } from "../replies.ts";
import { entryOf } from "../settings.ts";

const LEVELS = ["OFF", "ERROR", "WARN", "INFO", "DEBUG", "TRACE"];
const LONGEST_NAME = 200;
const MOST_LOGGERS = 10_000;

/** With the two groups that every application has. */
const GROUPS = setting.map(setting.list(setting.string()), { web: ["edgeboot.web"], sql: ["edgeboot.sql"] });

export function readLoggers(
  { selector }: EndpointCall,
  inside: Introspection,
  environment: Environment,
): object | undefined {
  const loggers = inside
    .loggers()
    .sort((a, b) => (a.name === "ROOT" || (b.name !== "ROOT" && a.name < b.name) ? -1 : 1))
    .map(({ name, configuredLevel, effectiveLevel }) => {
      const levels = {
        configuredLevel: configuredLevel?.toUpperCase(),
        effectiveLevel: effectiveLevel.toUpperCase(),
      };
      return [name, levels] as const;
    });
  const levelsOf = (logger: string) => loggers.find(([name]) => name.toLowerCase() === logger.toLowerCase())?.[1];
  const groups = Object.fromEntries(
    Object.entries(environment.bind("logging.group", GROUPS)).map(([name, members]) => [
      name,
      { configuredLevel: levelsOf(name)?.configuredLevel, members },
    ]),
  );
  if (selector === undefined) return jsonReply({ levels: LEVELS, loggers: Object.fromEntries(loggers), groups });
  const group = entryOf(groups, selector);
  // A logger may have a group's name.
  return group ? { ...levelsOf(selector), ...group } : levelsOf(selector);
}

export function setLevel(
  { selector, body: { configuredLevel } }: EndpointCall,
  inside: Introspection,
  environment: Environment,
): void {
  if (!selector || selector.length > LONGEST_NAME) {
    throw badCall(`The path needs a logger's name, of up to ${LONGEST_NAME} characters.`, "Post to loggers/ROOT, say.");
  }
  const level = configuredLevel == null ? undefined : levelNamed(configuredLevel);
  if (level && inside.loggers().length >= MOST_LOGGERS) {
    throw badCall(`There are ${MOST_LOGGERS} loggers already.`, "Clear the levels of some.");
  }
  const members = entryOf(environment.bind("logging.group", GROUPS), selector) ?? [];
  for (const logger of [selector, ...members]) inside.setLogLevel(logger, level);
}

function levelNamed(name: unknown): LogLevel {
  const level = typeof name === "string" ? name.toUpperCase().replace(/^FATAL$/, "ERROR") : "";
  if (LEVELS.includes(level)) return level.toLowerCase() as LogLevel;
  throw badCall("configuredLevel is not a level.", `Send one of ${LEVELS.join(", ")}, or null to clear the level.`);
}
