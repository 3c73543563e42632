import { type BeanType, properties, setting } from "../../index.ts";

const text = setting.optional(setting.string());

export const queueSetting = setting.object({
  name: text,
  url: setting.optional(setting.url()),
  binding: text,
  deadLetterTopic: text,
  groupId: text,
});

export const typeSetting = setting.optional(setting.enum(["sqs", "kafka", "memory"]));

/** How Kafka's messages are retried and how Lambda reaches them, for which Spring has no keys. */
export const kafkaDeliverySetting = setting.object({
  maxAttempts: setting.number(5, { min: 1, integer: true }),
  backoff: setting.duration("1s"),
  reportBatchItemFailures: setting.boolean(false),
  clusterArn: text,
  sourceAccess: setting.list(setting.object({ type: setting.string(), uri: setting.string() }), []),
});

export const messagingSettings = properties("boot.messaging", {
  type: typeSetting,
  queues: setting.map(queueSetting, {}),
  sqs: setting.object({
    endpoint: setting.optional(setting.url()),
    region: text,
    timeout: setting.duration("10s"),
    visibilityTimeout: setting.duration("30s"),
    concurrency: setting.number(1, { min: 1, max: 100, integer: true }),
    reportBatchItemFailures: setting.boolean(true),
  }),
  kafka: kafkaDeliverySetting,
  memory: setting.object({ capacity: setting.number(10_000, { min: 1, integer: true }) }),
});

export type MessagingSettings = BeanType<typeof messagingSettings>;
