import { lambdaHandler } from "../../../../adapters/lambda/index.ts";
import {
  type BeanDefinition,
  configuration,
  Environment,
  factoryPostProcessor,
  onMissingBean,
  onPlatform,
  type Source,
} from "../../../index.ts";
import { dispatcher } from "../message-dispatcher.ts";
import { invalidQueue, isQueueName, queuesOf, sqsNameOf, withoutFifo } from "../queues.ts";
import { SENDER } from "../sender.ts";
import { messagingSettings } from "../settings.ts";
import { type Subscription, subscriptionsOf } from "../subscriptions.ts";
import { MessageTransport } from "../transport.ts";
import { onTransport } from "./choice.ts";
import { KAFKA_PACKAGE, kafkaHealth, kafkaPackage, kafkaTransport } from "./kafka/definitions.ts";
import type { KafkaSource } from "./kafka/lambda-source.ts";
import { sqsHealth, sqsTransport } from "./sqs.ts";

function sqsHandler({ queue, batchSize }: Subscription): BeanDefinition {
  const { id } = queue;
  const handler = lambdaHandler(`${id}QueueHandler`, {
    on: "sqs",
    queue: sqsNameOf(queue),
    batchSize,
    inject: [dispatcher, messagingSettings],
    handle: async (event, dispatcher, { sqs }) =>
      (await import("./lambda-batches.ts")).handleSqsEvent(event, id, dispatcher, sqs),
  });
  return { ...handler, lazy: true };
}

function kafkaHandler({ queue: { id, name }, batchSize }: Subscription, source?: KafkaSource): BeanDefinition {
  const handler = lambdaHandler(`${id}TopicHandler`, {
    on: "kafka",
    topic: withoutFifo(name),
    batchSize,
    ...source,
    inject: [dispatcher, messagingSettings, Environment],
    handle: async (event, dispatcher, { kafka }, environment) =>
      (await import("./lambda-batches.ts")).handleKafkaEvent(event, id, dispatcher, kafka, environment),
  });
  return { ...handler, lazy: true };
}

/** Handlers for each consumer's queue, from which the build writes a trigger into the SAM template. */
const queueTriggers = factoryPostProcessor("sqsTriggers", {
  conditions: [onPlatform("lambda")],
  async process(registry, environment) {
    const subscriptions = subscriptionsOf(registry, environment);
    const sentTo = queuesOf(SENDER, registry, environment);
    // A function that only consumes needs no client, and calls no broker.
    if (sentTo.length === 0) for (const health of [sqsHealth, kafkaHealth]) registry.remove(health);

    if (registry.definitions(kafkaTransport).length > 0) {
      if (sentTo.length > 0)
        registry.update(kafkaTransport, { dependsOn: [...(kafkaTransport.dependsOn ?? []), KAFKA_PACKAGE] });
      const { sourceOf } = await import("./kafka/lambda-source.ts");
      for (const one of subscriptions) {
        registry.register(kafkaHandler(one, sourceOf(one.queue, subscriptions.length, environment)));
      }
      return;
    }

    const topic = sentTo.find((queue) => !isQueueName(queue));
    if (topic && registry.definitions(sqsTransport).length > 0) throw invalidQueue(topic.name);
    for (const one of subscriptions) {
      const isQueue = isQueueName(one.queue);
      if (isQueue) registry.register(sqsHandler(one));
      // A Kafka trigger of the user's own needs no configuration. As wiring, this gets no note in the template.
      registry.register({ ...kafkaHandler(one), anonymous: isQueue });
    }
  },
});

export const drivers: readonly Source[] = [
  configuration("lambdaMessaging", {
    conditions: [onMissingBean(MessageTransport), onPlatform("lambda"), onTransport("sqs")],
    beans: [sqsTransport, sqsHealth],
  }),
  configuration("lambdaKafkaMessaging", {
    conditions: [onMissingBean(MessageTransport), onPlatform("lambda"), onTransport("kafka")],
    beans: [kafkaPackage, kafkaTransport, kafkaHealth],
  }),
  queueTriggers,
];
