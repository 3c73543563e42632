// What to do about the keys of a Spring service that nothing here reads.

import type { BeanDefinition } from "../../beans/definition.ts";
import { kafkaSettings } from "../../starters/messaging/drivers/kafka/settings.ts";
import { redisSettings } from "../../starters/redis/settings.ts";

export interface Family {
  readonly prefixes: readonly string[];
  readonly advice: string;
  /** The starters that read some of its keys. Each is exported by the entry point of the same name. */
  readonly starters?: readonly string[];
  /** What those read on some targets only. One file serves all. */
  readonly settings?: BeanDefinition;
  /** What is at stake while none of the starters is listed. Even a build says that. */
  readonly risk?: string;
}

function family(prefixes: string, advice: string, more?: Partial<Family>): Family {
  return { prefixes: prefixes.split(" "), advice, ...more };
}

/** A key belongs to the longest prefix that it has. */
export const FAMILIES: readonly Family[] = [
  family(
    "spring.jpa spring.data spring.jdbc spring.jooq spring.transaction mybatis mybatis-plus pagehelper",
    "Query with the sql starter's Kysely, or make any ORM a bean. Tables come from migrations in db/migration.",
  ),
  family("spring.datasource", "The URL chooses the driver, and the pool has only pool-size and connection-timeout.", {
    starters: ["sql"],
  }),
  family("spring.flyway", "Migrations run on the application's own datasource, without placeholders or callbacks.", {
    starters: ["sql"],
  }),
  family("spring.r2dbc", "Give the sql starter the same database in spring.datasource.url, .username and .password."),
  family("spring.liquibase", "Write the changes as SQL files in db/migration, which the sql starter applies."),
  family("spring.h2", "Use SQLite instead of H2, and open its file in any client."),
  family(
    "spring.data.mongodb spring.mongodb spring.data.elasticsearch spring.elasticsearch spring.data.cassandra " +
      "spring.cassandra spring.data.neo4j spring.neo4j spring.couchbase spring.ldap",
    "Make the store's own client a bean, and bind these keys for it with properties().",
  ),
  family("spring.data.redis spring.redis", "One connection to one server is all that is used: no pool or cluster.", {
    starters: ["cache", "scheduling"],
    settings: redisSettings,
  }),
  family("spring.cache", "Declare each cache with namedCache, and set boot.cache.ttl and .memory.max-size.", {
    starters: ["cache"],
  }),
  family("spring.kafka", "A sender or consumer names its topic, and retries are set below boot.messaging.kafka.", {
    starters: ["messaging"],
    settings: kafkaSettings,
  }),
  family(
    "spring.rabbitmq spring.jms spring.activemq spring.artemis spring.pulsar spring.cloud.stream spring.integration",
    "Use the messaging starter on Kafka, SQS or Cloudflare Queues, or make the broker's own client a bean.",
  ),
  family(
    "spring.security",
    "Callers come with a JWT, a login or HTTP Basic. For another way, write an authenticator.",
    {
      starters: ["security"],
      risk: "no route asks who is calling",
    },
  ),
  family("spring.session server.servlet.session", "There is no session store. Use a signed cookie or a cache."),
  family(
    "spring.thymeleaf spring.freemarker spring.mustache spring.groovy spring.mvc.view",
    "Write pages with Hono's html or JSX, or put any template engine behind a viewResolver.",
  ),
  family("spring.jackson spring.gson", "Replies are written by JSON.stringify. Shape them in the route or in toJSON."),
  family("spring.mail", "Make a mailer such as nodemailer a bean, and bind these keys for it with properties()."),
  family("spring.task spring.quartz spring.batch", "There are no thread pools. Run jobs with the scheduling starter."),
  family("spring.devtools spring.docker", "edgeboot dev restarts on every change, and starts no containers."),
  family(
    "spring.threads spring.jmx spring.aop spring.output spring.main",
    "Such keys concern the JVM or Spring's own beans, and can go.",
  ),
  family("spring.messages", "Only basename, default-locale and use-code-as-default-message count."),
  family("spring.servlet.multipart spring.webflux.multipart", "Uploads are always on, and are held in memory."),
  family(
    "spring.web.resources spring.resources spring.mvc.static-path-pattern spring.webflux.static-path-pattern",
    "Static files are served at their own paths, with server.static.cache-control.",
  ),
  family(
    "spring.web.locale spring.web.locale-resolver spring.mvc.locale spring.mvc.locale-resolver",
    "It counts once a bean injects LocaleResolver, from edgeboot/web.",
  ),
  family(
    "spring.mvc spring.webflux spring.web spring.http server.servlet",
    "Routes and filters are Hono's, and edgeboot schema lists the keys below server.",
  ),
  family("spring.cloud.aws.s3", "Buckets are set below boot.storage.", { starters: ["storage"] }),
  family("spring.cloud.aws.sqs", "Set boot.messaging.sqs.region and .endpoint.", { starters: ["messaging"] }),
  family("spring.cloud.aws cloud.aws", "Credentials and the region come from the AWS_ variables or from the role."),
  family("spring.cloud.config spring.cloud.vault", "Load such values in an environmentPostProcessor."),
  family(
    "spring.cloud eureka feign ribbon zuul",
    "Call other services with fetch, and leave discovery and routing to the platform.",
  ),
  family("resilience4j hystrix", "Give fetch an AbortSignal.timeout, and take retries and breakers from a library."),
  family("springdoc springfox knife4j", "The document is set below boot.openapi. Serve a viewer for it in a route.", {
    starters: ["openapi"],
  }),
  family(
    "server.tomcat.remoteip server.use-forward-headers",
    "Set server.forward-headers-strategy and server.forward-headers-hops.",
  ),
  family(
    "server.tomcat server.jetty server.undertow server.netty server.http2 server.max-http-request-header-size",
    "Set server.timeout and server.max-request-size, or reach the runtime's server with a webServerCustomizer.",
  ),
  family("server.ssl", "TLS takes PEM files, in certificate and certificate-private-key."),
  family("server.error", "An error is a problem detail. Shape it, or give it a page, with an exceptionHandler."),
  family(
    "management.tracing management.zipkin management.otlp management.opentelemetry spring.sleuth spring.zipkin",
    "Add Hono's OpenTelemetry middleware as a filter.",
  ),
  family("management.endpoints.web.cors", "The endpoints are routes, so server.cors covers them."),
  family("management.server.base-path", "Put it in front of management.endpoints.web.base-path."),
  family("management", "The actuator does without them: edgeboot schema lists its keys.", { starters: ["actuator"] }),
  family("logging", "Lines go to the console as logging.format says. For files or patterns, provide a LogSink."),
];

/** For any other key below `spring` or `server`, whose first two parts are then its family. */
export const OTHER_ADVICE = "If your own code needs the value, bind it with properties().";
