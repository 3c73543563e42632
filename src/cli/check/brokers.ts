import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { object } from "../../environment/binding/collections.ts";
import { CacheStore } from "../../starters/cache/store.ts";
import { CONSUMER } from "../../starters/messaging/consumer.ts";
import { kafkaKeyIn } from "../../starters/messaging/drivers/choice.ts";
import { kafkaTransport } from "../../starters/messaging/drivers/kafka/definitions.ts";
import { formatOf } from "../../starters/messaging/drivers/kafka/formats.ts";
import { connectionOptions, groupOptions, producerOptions } from "../../starters/messaging/drivers/kafka/options.ts";
import { kafkaShape } from "../../starters/messaging/drivers/kafka/settings.ts";
import { queueConsumers, queuesTransport } from "../../starters/messaging/drivers/workers.ts";
import { invalidQueue, isQueueName, queuesOf } from "../../starters/messaging/queues.ts";
import { SENDER } from "../../starters/messaging/sender.ts";
import { subscriptionsOf } from "../../starters/messaging/subscriptions.ts";
import { redisKeyIn } from "../../starters/redis/keys.ts";
import type { Findings } from "./findings.ts";

/** Finds the queues, and the keys of Kafka and Redis, that would fail a start, or that would seem to count and do not. */
export function checkBrokers(context: Context, findings: Findings): void {
  if (context.definitions(kafkaTransport).length > 0) checkKafka(context, findings);
  if (context.definitions(queuesTransport).length > 0) warnOfKafkaOnWorkers(context, findings);
  if (context.definitions(queueConsumers).length > 0) checkQueues(context, findings);
  const redisKey = redisKeyIn(context.environment);
  const isInMemory = context.definitions(CacheStore).some(({ name }) => name === "memoryCacheStore");
  if (redisKey && isInMemory && !context.environment.mentions("boot.cache.type")) {
    const reason =
      context.options.platform.name === "workers" ? "Workers cannot use Redis" : "@redis/client is not installed";
    findings.warn(`${redisKey} is set, but ${reason}, so the caches are in memory.`);
  }
}

/** Elsewhere a post-processor finds these faults. On Workers it would be paid for at every start. */
function checkQueues(context: Context, findings: Findings): void {
  try {
    const consumed = subscriptionsOf(context, context.environment).map(({ queue }) => queue);
    const topic = [...queuesOf(SENDER, context, context.environment), ...consumed].find((queue) => !isQueueName(queue));
    if (topic) findings.error(invalidQueue(topic.name));
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    if (error.facts.placeholder) findings.need(error.description);
    // What cannot be bound is reported with the other settings.
    else if (error.code !== "EB_BIND_FAILED") findings.error(error);
  }
}

/** One file may serve a server on Kafka and a Worker on Queues, so this is no error. */
function warnOfKafkaOnWorkers({ environment }: Context, findings: Findings): void {
  const isAskedFor = environment.lookUp("boot.messaging.type")?.value.toLowerCase() === "kafka";
  const key = kafkaKeyIn(environment) ?? (isAskedFor && "boot.messaging.type");
  if (key)
    findings.warn(
      `${key} asks for Kafka, which is not available on Workers. Cloudflare Queues is, and senders and consumers use that there.`,
    );
}

function checkKafka(context: Context, findings: Findings): void {
  const { environment, name } = context;
  const consumes = context.definitions(CONSUMER).length > 0;
  // On Lambda a trigger does the consuming.
  const isServer = context.options.platform.name !== "lambda";
  const settings = () => environment.bind("boot.kafka", object(kafkaShape));
  const producing = [
    () => formatOf(environment, "producer"),
    () => [producerOptions(settings()), connectionOptions(settings(), "producer", name)],
  ];
  const polling = () => [groupOptions(settings(), name), connectionOptions(settings(), "consumer", name)];
  const steps = [
    ...(isServer || context.definitions(SENDER).length > 0 ? producing : []),
    ...(consumes ? [() => formatOf(environment, "consumer")] : []),
    ...(consumes && isServer ? [polling] : []),
  ];
  const reported = new Set<string>();
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
      // What cannot be bound is reported with the other settings.
      if (error.code !== "EB_KAFKA_CONFIG_INVALID" || reported.has(error.description)) continue;
      reported.add(error.description);
      if (error.facts.needs) findings.need(String(error.facts.needs));
      else findings.error(error);
    }
  }
}
