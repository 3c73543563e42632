import type { BaseOptions } from "@platformatic/kafka";
import { misconfigured } from "./errors.ts";
import { securityOptions } from "./security.ts";
import type { KafkaSettings, Side } from "./settings.ts";

/** A property by the Java client's name. As in Spring, it outranks the key that stands for it. */
export function propertyOf(settings: KafkaSettings, side: Side, name: string): string | undefined {
  return (settings[side].properties[name] ?? settings.properties[name])?.trim();
}

export function serversOf(settings: KafkaSettings, side: Side): string[] {
  const other = side === "consumer" ? "producer" : "consumer";
  // A service that only listens names no servers for its producer, which dead letters need.
  const lists = [settings[side], settings, settings[other]].map(({ bootstrapServers }) =>
    bootstrapServers.filter(Boolean),
  );
  const servers = lists.find((list) => list.length > 0) ?? [];
  return servers.map((server) => {
    const address = /^(?:\w+:\/\/)?((?:[\w.-]+|\[[\da-f:]+\]):(\d{1,5}))$/i.exec(server.trim());
    if (address && Number(address[2]) < 2 ** 16) return address[1] as string;
    throw misconfigured(
      "An entry of boot.kafka.bootstrap-servers is not a host and a port.",
      "Write them as a:9092,b:9092, with no user, password or path.",
    );
  });
}

export function connectionOptions(settings: KafkaSettings, side: Side, application: string): BaseOptions {
  const servers = serversOf(settings, side);
  if (servers.length === 0) {
    throw misconfigured(
      "Nothing says where Kafka is.",
      "Set boot.kafka.bootstrap-servers, such as localhost:9092.",
      "BOOT_KAFKA_BOOTSTRAPSERVERS, for boot.kafka.bootstrap-servers",
    );
  }
  return {
    clientId: settings[side].clientId || settings.clientId || application,
    bootstrapBrokers: servers.map((server) => {
      const colon = server.lastIndexOf(":");
      return { host: server.slice(0, colon).replace(/^\[|\]$/g, ""), port: Number(server.slice(colon + 1)) };
    }),
    // As with the Java client, the broker decides.
    autocreateTopics: propertyOf(settings, side, "allow.auto.create.topics") !== "false",
    requestTimeout: numberOf(settings, side, "request.timeout.ms") ?? 30_000,
    ...securityOptions(settings, side, (name) => propertyOf(settings, side, name)),
  };
}

export function producerOptions(settings: KafkaSettings) {
  const { acks = "all", retries = 8, compressionType = "none" } = settings.producer;
  return {
    acks: Number(choiceOf(settings, "producer", "acks", ["all", "-1", "1", "0"], acks).replace("all", "-1")),
    // Services set it to the largest int and rely on the Java client's deadline, which this one lacks.
    retries: Math.min(numberOf(settings, "producer", "retries", 0) ?? retries, 120),
    compression: choiceOf(
      settings,
      "producer",
      "compression.type",
      ["none", "gzip", "snappy", "lz4", "zstd"],
      compressionType,
    ),
    maxRequestSize: numberOf(settings, "producer", "max.request.size") ?? 2 ** 20,
  };
}

export type GroupOptions = ReturnType<typeof groupOptions>;

export function groupOptions(settings: KafkaSettings, application: string) {
  const { groupId, autoOffsetReset = "latest", isolationLevel, heartbeatInterval, maxPollInterval } = settings.consumer;
  const sessionTimeout = numberOf(settings, "consumer", "session.timeout.ms") ?? 45_000;
  const heartbeat = numberOf(settings, "consumer", "heartbeat.interval.ms") ?? heartbeatInterval;
  if (heartbeat !== undefined && !(heartbeat > 0 && heartbeat <= sessionTimeout / 2)) {
    throw misconfigured(
      `The consumer's heartbeat interval is ${heartbeat} ms, and its session lasts ${sessionTimeout} ms.`,
      "Make boot.kafka.consumer.heartbeat-interval at most half of the property session.timeout.ms.",
    );
  }
  return {
    groupId: propertyOf(settings, "consumer", "group.id") || groupId || application,
    reset: choiceOf(settings, "consumer", "auto.offset.reset", ["earliest", "latest", "none"], autoOffsetReset),
    isolationLevel: isolationLevel === "read-committed" ? 1 : 0,
    sessionTimeout,
    heartbeatInterval: heartbeat ?? Math.min(3000, Math.ceil(sessionTimeout / 3)),
    rebalanceTimeout: numberOf(settings, "consumer", "max.poll.interval.ms") ?? maxPollInterval ?? 300_000,
  };
}

function numberOf(settings: KafkaSettings, side: Side, name: string, least = 1): number | undefined {
  const text = propertyOf(settings, side, name);
  if (!text) return undefined;
  // A timer takes no more, with the few seconds that are added to one.
  if (/^\d+$/.test(text) && Number(text) >= least) return Math.min(Number(text), 2 ** 30);
  throw misconfigured(
    `The Kafka property ${name} is ${JSON.stringify(text)}.`,
    `Give a whole number from ${least} up.`,
  );
}

function choiceOf<const T extends string>(
  settings: KafkaSettings,
  side: Side,
  name: string,
  choices: T[],
  usual: T,
): T {
  const text = propertyOf(settings, side, name);
  const choice = text ? choices.find((one) => one === text.toLowerCase()) : usual;
  if (choice) return choice;
  throw misconfigured(`The Kafka property ${name} is ${JSON.stringify(text)}.`, `Give one of ${choices.join(", ")}.`);
}
