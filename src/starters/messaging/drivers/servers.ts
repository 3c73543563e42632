import {
  ApplicationContext,
  bean,
  configuration,
  factoryPostProcessor,
  Lifecycle,
  onMissingBean,
  onPlatform,
  type Source,
} from "../../../index.ts";
import { healthIndicator } from "../../actuator/index.ts";
import { CONSUMER } from "../consumer.ts";
import { dispatcher } from "../message-dispatcher.ts";
import { invalidQueue, isQueueName, queuesOf } from "../queues.ts";
import { SENDER } from "../sender.ts";
import { messagingSettings } from "../settings.ts";
import { subscriptionsOf } from "../subscriptions.ts";
import { MessageTransport } from "../transport.ts";
import { onTransport } from "./choice.ts";
import { kafkaHealth, kafkaPackage, kafkaPolling, kafkaTransport } from "./kafka/definitions.ts";
import { sqsClient, sqsHealth, sqsTransport } from "./sqs.ts";

const sqsPolling = bean("sqsPolling", {
  provides: [Lifecycle],
  inject: [sqsClient, dispatcher, messagingSettings, ApplicationContext],
  create: async (client, dispatcher, { sqs }, context) =>
    (await import("./sqs-polling.ts")).pollSqs(client, dispatcher, sqs, context),
});

const memoryQueues = bean("memoryQueues", {
  provides: [MessageTransport, Lifecycle],
  inject: [dispatcher, ApplicationContext, messagingSettings],
  create: async (dispatcher, context, { memory }) =>
    new (await import("./memory.ts")).MemoryQueues(dispatcher, context, dispatcher.log, memory.capacity),
});

const memoryHealth = healthIndicator("messaging", {
  conditions: [onMissingBean("messagingHealthIndicator")],
  inject: [memoryQueues],
  check: ({ size }) => ({ status: "UP", details: { transport: "memory", durable: false, unhandled: size } }),
});

const onServer = onPlatform("node", "bun", "deno");

/** Before any bean, so that `edgeboot check` finds a bad name, and a consumer that nothing would feed. */
const queueCheck = factoryPostProcessor("queueCheck", {
  conditions: [onServer],
  process(registry, environment) {
    const consumed = subscriptionsOf(registry, environment).map(({ queue }) => queue);
    const topic = [...queuesOf(SENDER, registry, environment), ...consumed].find((queue) => !isQueueName(queue));
    if (topic && registry.definitions(sqsTransport).length > 0) throw invalidQueue(topic.name);
    for (const consumer of registry.definitions(CONSUMER)) {
      registry.update(consumer, { dependsOn: [...(consumer.dependsOn ?? []), MessageTransport] });
    }
  },
});

export const drivers: readonly Source[] = [
  configuration("sqsMessaging", {
    conditions: [onMissingBean(MessageTransport), onServer, onTransport("sqs")],
    beans: [sqsTransport, sqsPolling, sqsHealth],
  }),
  configuration("kafkaMessaging", {
    conditions: [onMissingBean(MessageTransport), onServer, onTransport("kafka")],
    beans: [kafkaPackage, kafkaTransport, kafkaPolling, kafkaHealth],
  }),
  configuration("memoryMessaging", {
    conditions: [onMissingBean(MessageTransport), onServer, onTransport("memory")],
    beans: [memoryQueues, memoryHealth],
  }),
  queueCheck,
];
