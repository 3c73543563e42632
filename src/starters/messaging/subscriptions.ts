import { type BeanDefinition, BootError, type Environment } from "../../index.ts";
import { CONSUMER, type ConsumerOptions } from "./consumer.ts";
import { type Definitions, type Queue, queueOf } from "./queues.ts";

type ConsumerDefinition = BeanDefinition & Pick<ConsumerOptions<unknown, []>, "schema" | "batchSize" | "concurrency">;

/** A queue and its consumers. Each message goes to all of them, so the most careful one sets the pace. */
export interface Subscription {
  readonly queue: Queue;
  readonly consumers: readonly ConsumerDefinition[];
  readonly batchSize: number | undefined;
  readonly concurrency: number;
}

/** The most that a trigger on Lambda takes. */
const MOST = 10_000;

export function subscriptionsOf(source: Definitions, environment: Environment): Subscription[] {
  const subscriptions = new Map<string, Subscription>();
  for (const consumer of source.definitions(CONSUMER) as readonly ConsumerDefinition[]) {
    const queue = queueOf(consumer, environment);
    const consumers = [...(subscriptions.get(queue.id)?.consumers ?? []), consumer];
    const sizes = consumers.flatMap((one) => countOf(one, "batchSize") ?? []);
    subscriptions.set(queue.id, {
      queue,
      consumers,
      batchSize: sizes.length > 0 ? Math.min(...sizes) : undefined,
      concurrency: Math.min(...consumers.map((one) => countOf(one, "concurrency") ?? 1)),
    });
  }
  return [...subscriptions.values()];
}

function countOf(consumer: ConsumerDefinition, option: "batchSize" | "concurrency"): number | undefined {
  const count = consumer[option];
  if (count === undefined || (Number.isInteger(count) && count >= 1 && count <= MOST)) return count;
  throw new BootError({
    code: "EB_DEFINITION_INVALID",
    description: `Consumer "${consumer.name}" has the ${option} ${JSON.stringify(count)}.`,
    action: `Give a whole number from 1 to ${MOST}.`,
  });
}
