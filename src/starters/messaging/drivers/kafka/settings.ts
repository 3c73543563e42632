import { type BeanType, properties, property, setting } from "../../../../index.ts";

const text = setting.optional(setting.string());
const secret = setting.optional(setting.secret());

/** Spring takes these for all clients, and again for consumers and for producers, where they outrank the first. */
const shared = {
  bootstrapServers: setting.list(setting.string(), []),
  clientId: text,
  security: setting.object({ protocol: text }),
  ssl: setting.object({
    bundle: text,
    trustStoreCertificates: text,
    trustStoreLocation: text,
    // The types are taken and ignored: a file shows its own.
    trustStoreType: text,
    keyStoreCertificateChain: text,
    keyStoreKey: secret,
    keyStoreLocation: text,
    keyStoreType: text,
    keyStorePassword: secret,
    keyPassword: secret,
  }),
  /** By the Java client's own names, such as `sasl.mechanism`. */
  properties: setting.map(setting.string(), {}),
};

export const kafkaShape = {
  ...shared,
  consumer: setting.object({
    ...shared,
    groupId: text,
    autoOffsetReset: setting.optional(setting.enum(["earliest", "latest", "none"])),
    isolationLevel: setting.enum(["read-committed", "read-uncommitted"], "read-committed"),
    heartbeatInterval: setting.optional(setting.duration()),
    maxPollInterval: setting.optional(setting.duration()),
    keyDeserializer: text,
    valueDeserializer: text,
    // Taken and ignored, as is the listener's: an offset is always committed after its message was handled.
    enableAutoCommit: setting.optional(setting.boolean()),
  }),
  listener: setting.object({ ackMode: text }),
  producer: setting.object({
    ...shared,
    acks: setting.optional(setting.enum(["all", "-1", "1", "0"])),
    retries: setting.optional(setting.number({ min: 0, integer: true })),
    compressionType: setting.optional(setting.enum(["none", "gzip", "snappy", "lz4", "zstd"])),
    keySerializer: text,
    valueSerializer: text,
  }),
};

export const kafkaSettings = properties("boot.kafka", kafkaShape);

/** Declared once more, so that they are masked wherever configuration is shown. */
export const kafkaSecrets = ["", "consumer.", "producer."].flatMap((side) =>
  ["sasl.jaas.config", "ssl.keystore.key"].map((name) => property(`boot.kafka.${side}properties.${name}`, secret)),
);

export type KafkaSettings = BeanType<typeof kafkaSettings>;
export type Side = "consumer" | "producer";
