// The keys of Spring Boot whose job a key of another name does here. docs/from-spring.md lists them.

import { parseBoolean, parseDuration } from "./binding/units.ts";

/** Reads a further key. */
type TextOf = (key: string) => string | undefined;

/** Gives the value for edgeboot's key, or nothing to leave that unset. */
type Translate = (value: string, textOf: TextOf) => string | undefined;

export type SpringKey = readonly [own: string, springs: string, translate?: Translate];

const SERVLET_PATH = "spring.mvc.servlet.path";

/** Of several rows for one key, the first that is set counts. */
export const SPRING_KEYS: readonly SpringKey[] = [
  ["server.context-path", "server.servlet.context-path", withServletPath],
  ["server.context-path", SERVLET_PATH, asPath],
  ["server.context-path", "spring.webflux.base-path", asPath],
  ["server.max-multipart-size", "spring.servlet.multipart.max-request-size", unlessAllBodiesHaveOne],
  ["server.multipart.max-file-size", "spring.servlet.multipart.max-file-size", negativeAsNoLimit],
  ["server.multipart.max-file-size", "spring.webflux.multipart.max-disk-usage-per-part", negativeAsNoLimit],
  ["server.multipart.max-parts", "server.tomcat.max-part-count", negativeAsNoLimit],
  ["server.multipart.max-parts", "spring.webflux.multipart.max-parts", negativeAsNoLimit],
  ["server.error.include-message", "spring.web.error.include-message"],
  ["server.error.include-stacktrace", "spring.web.error.include-stacktrace"],
  ["server.access-log.enabled", "server.tomcat.accesslog.enabled", unless(false)],
  ["server.access-log.enabled", "server.jetty.accesslog.enabled", unless(false)],
  ["server.access-log.enabled", "server.undertow.accesslog.enabled", unless(false)],
  ["server.timeout.headers", "server.tomcat.connection-timeout"],
  ["server.timeout.idle", "server.tomcat.keep-alive-timeout"],
  ["server.timeout.idle", "server.jetty.connection-idle-timeout"],
  ["server.timeout.idle", "server.netty.idle-timeout"],
  ["server.locale.default", "spring.web.locale", unlessMessagesHaveOne],
  ["server.locale.default", "spring.mvc.locale", unlessMessagesHaveOne],
  ["server.locale.resolver", "spring.web.locale-resolver"],
  ["server.locale.resolver", "spring.mvc.locale-resolver"],
  ["server.static.enabled", "spring.web.resources.add-mappings", unless(true)],
  ["server.static.locations", "spring.web.resources.static-locations"],
  ["server.static.locations", "spring.resources.static-locations"],
  ["server.static.cache-control", "spring.web.resources.cache.cachecontrol.max-age", asMaxAge],
  ["server.static.cache-control", "spring.web.resources.cache.period", asMaxAge],
  ["boot.datasource.url", "spring.datasource.hikari.jdbc-url"],
  ["boot.datasource.url", "spring.datasource.druid.url"],
  ["boot.datasource.username", "spring.datasource.hikari.username"],
  ["boot.datasource.username", "spring.datasource.druid.username"],
  ["boot.datasource.password", "spring.datasource.hikari.password"],
  ["boot.datasource.password", "spring.datasource.druid.password"],
  ["boot.datasource.pool-size", "spring.datasource.hikari.maximum-pool-size"],
  ["boot.datasource.pool-size", "spring.datasource.druid.max-active"],
  ["boot.datasource.pool-size", "spring.datasource.tomcat.max-active"],
  ["boot.datasource.connection-timeout", "spring.datasource.hikari.connection-timeout", zeroAs("24d")],
  ["boot.cache.ttl", "spring.cache.redis.time-to-live", zeroAs("3650d")],
  ["boot.cache.key-prefix", "spring.cache.redis.key-prefix"],
  ["boot.cache.timeout", "spring.data.redis.timeout", zeroAs("24d")],
  ["boot.cache.timeout", "spring.redis.timeout", zeroAs("24d")],
  ["boot.storage.s3.endpoint", "spring.cloud.aws.s3.endpoint"],
  ["boot.storage.s3.region", "spring.cloud.aws.s3.region"],
  ["boot.storage.s3.path-style", "spring.cloud.aws.s3.path-style-access-enabled"],
  ["boot.openapi.enabled", "springdoc.api-docs.enabled"],
  ["boot.openapi.path", "springdoc.api-docs.path"],
  ["logging.format", "logging.structured.format.console", () => "json"],
  ["management.endpoints.access.default", "management.endpoints.enabled-by-default", asAccess],
  ["management.endpoint.health.probes.enabled", "management.health.probes.enabled"],
  ["management.endpoint.prometheus.enabled", "management.prometheus.metrics.export.enabled", unless(true)],
  ["management.endpoint.prometheus.enabled", "management.metrics.export.prometheus.enabled", unless(true)],
];

/** Spring's routes lie below both. */
function withServletPath(contextPath: string, textOf: TextOf): string {
  return contextPath.replace(/\/$/, "") + asPath(textOf(SERVLET_PATH) ?? "");
}

function asPath(text: string): string {
  return text.replace(/^\/?/, "/").replace(/\/$/, "");
}

function negativeAsNoLimit(limit: string): string {
  return /^-\d/.test(limit) ? String(Number.MAX_SAFE_INTEGER) : limit;
}

function unlessAllBodiesHaveOne(limit: string, textOf: TextOf): string | undefined {
  return textOf("server.max-request-size") ? undefined : negativeAsNoLimit(limit);
}

/** To Spring, a duration of 0 or less has no end. A timer cannot run for much more than 24 days. */
function zeroAs(longest: string): Translate {
  return (duration) => ((parseDuration(duration) ?? 1) <= 0 ? longest : duration);
}

/** A switch that only repeats Spring's default must not overrule what edgeboot's other keys imply. */
function unless(springsDefault: boolean): Translate {
  return (value) => (parseBoolean(value) === springsDefault ? undefined : value);
}

function unlessMessagesHaveOne(locale: string, textOf: TextOf): string | undefined {
  return textOf("boot.messages.default-locale") ? undefined : locale;
}

/** A plain number is in seconds here. What is no duration is passed on, so that it is not lost. */
function asMaxAge(period: string): string {
  const milliseconds = parseDuration(/^\d+$/.test(period) ? `${period}s` : period);
  return `max-age=${milliseconds === undefined ? period : Math.floor(milliseconds / 1000)}`;
}

function asAccess(enabled: string): string {
  const isEnabled = parseBoolean(enabled);
  return isEnabled === undefined ? enabled : isEnabled ? "unrestricted" : "none";
}
