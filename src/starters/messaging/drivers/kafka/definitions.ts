import { ApplicationContext, bean, Lifecycle, onMissingBean, onPackage, optional, token } from "../../../../index.ts";
import { healthIndicator } from "../../../actuator/index.ts";
import { CONSUMER } from "../../consumer.ts";
import { dispatcher } from "../../message-dispatcher.ts";
import { queuesOf } from "../../queues.ts";
import { SENDER } from "../../sender.ts";
import { messagingSettings } from "../../settings.ts";
import { MessageTransport } from "../../transport.ts";
import type { KafkaPolling } from "./polling.ts";
import { kafkaSecrets, kafkaSettings } from "./settings.ts";

/** Whoever depends on it makes a missing package a fault of the start, and not of the first message. */
export const KAFKA_PACKAGE = token("kafkaPackage", {
  missing: {
    code: "EB_KAFKA_UNAVAILABLE",
    description: "the package @platformatic/kafka, since Kafka is configured, and it is not installed.",
    action: "Run npm install @platformatic/kafka. To use another transport, set boot.messaging.type.",
  },
});

const POLLING = token<KafkaPolling>("kafkaPolling");

export const kafkaPackage = bean("kafkaPackage", {
  provides: [KAFKA_PACKAGE],
  conditions: [onPackage("@platformatic/kafka")],
  create: () => true,
});

export const kafkaTransport = bean("kafkaTransport", {
  provides: [MessageTransport],
  lazy: true,
  inject: [kafkaSettings, ApplicationContext],
  dependsOn: kafkaSecrets,
  create: async (settings, context) => new (await import("./producer.ts")).KafkaProducer(settings, context),
});

export const kafkaPolling = bean("kafkaPolling", {
  provides: [Lifecycle, POLLING],
  inject: [kafkaSettings, messagingSettings, kafkaTransport, dispatcher, ApplicationContext],
  dependsOn: [KAFKA_PACKAGE],
  async create(settings, { kafka: retries }, producer, dispatcher, context) {
    const { KafkaPolling } = await import("./polling.ts");
    return new KafkaPolling({ settings, retries, producer, dispatcher, context });
  },
});

export const kafkaHealth = healthIndicator("messaging", {
  conditions: [onMissingBean("messagingHealthIndicator")],
  inject: [kafkaTransport, optional(POLLING), ApplicationContext],
  async check(producer, polling, context) {
    const names = [SENDER, CONSUMER].flatMap((role) =>
      queuesOf(role, context, context.environment).map(({ name }) => name),
    );
    const brokers = await producer.countBrokers();
    const { problems = [], ...consuming } = polling?.state ?? {};
    const details = { transport: "kafka", brokers, topics: [...new Set(names)], ...consuming };
    return problems.length > 0 ? { status: "DOWN", details: { ...details, problems } } : { status: "UP", details };
  },
});
