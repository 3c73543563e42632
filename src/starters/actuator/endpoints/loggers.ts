import type { Introspection, LogLevel } from "../../../index.ts";
import type { EndpointCall } from "../endpoint.ts";
import { badCall, jsonReply } from "../replies.ts";

const LEVELS = ["OFF", "ERROR", "WARN", "INFO", "DEBUG", "TRACE"];
const LONGEST_NAME = 200;
const MOST_LOGGERS = 10_000;

export function readLoggers({ selector }: EndpointCall, inside: Introspection): object | undefined {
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
  if (selector === undefined) return jsonReply({ levels: LEVELS, loggers: Object.fromEntries(loggers), groups: {} });
  return loggers.find(([name]) => name.toLowerCase() === selector.toLowerCase())?.[1];
}

export function setLevel({ selector, body: { configuredLevel } }: EndpointCall, inside: Introspection): void {
  if (!selector || selector.length > LONGEST_NAME) {
    throw badCall(`The path needs a logger's name, of up to ${LONGEST_NAME} characters.`, "Post to loggers/ROOT, say.");
  }
  const level = configuredLevel == null ? undefined : levelNamed(configuredLevel);
  if (level && inside.loggers().length >= MOST_LOGGERS) {
    throw badCall(`There are ${MOST_LOGGERS} loggers already.`, "Clear the levels of some.");
  }
  inside.setLogLevel(selector, level);
}

function levelNamed(name: unknown): LogLevel {
  const level = typeof name === "string" ? name.toUpperCase().replace(/^FATAL$/, "ERROR") : "";
  if (LEVELS.includes(level)) return level.toLowerCase() as LogLevel;
  throw badCall("configuredLevel is not a level.", `Send one of ${LEVELS.join(", ")}, or null to clear the level.`);
}
