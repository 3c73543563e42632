import type { Context } from "../../context/context.ts";
import { printable } from "../../diagnostics/text.ts";
import { mention } from "../../environment/property-source.ts";
import type { Findings } from "./findings.ts";

/** Spring Boot's keys that edgeboot does not read, each with the one that does its job. */
const COUNTERPARTS: Readonly<Record<string, string>> = {
  "boot.servlet.multipart.max-file-size": "server.multipart.max-file-size",
  "boot.servlet.multipart.max-request-size": "server.max-request-size",
  "server.tomcat.accesslog.enabled": "server.access-log.enabled",
  "server.tomcat.connection-timeout": "server.timeout.headers",
  "server.tomcat.keep-alive-timeout": "server.timeout.idle",
  "boot.datasource.hikari.maximum-pool-size": "boot.datasource.pool-size",
  "boot.datasource.hikari.connection-timeout": "boot.datasource.connection-timeout",
  "boot.cache.redis.time-to-live": "boot.cache.ttl",
  "logging.structured.format.console": "logging.format",
};

/** A file that came from a Spring service must not seem to set a limit or a switch that it does not set. */
export function checkSpringKeys({ environment }: Context, findings: Findings): void {
  for (const [springKey, counterpart] of Object.entries(COUNTERPARTS)) {
    // With both, the file serves both frameworks.
    if (environment.mentions(counterpart)) continue;
    for (const { key, origin } of environment.sources.flatMap((source) => mention(source, springKey) ?? [])) {
      findings.warn(printable(`${origin}: edgeboot does not read ${key}. Set ${counterpart}.`));
    }
  }
}
