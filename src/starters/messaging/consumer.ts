import {
  type BeanDefinition,
  bean,
  type DefinitionOptions,
  type Injectable,
  type Injected,
  provider,
  type StandardSchema,
  token,
} from "../../index.ts";
import { Consumers, type Message } from "./consumers.ts";
import { queueFrom, queueSource } from "./queues.ts";

export type Handler = (message: Message) => unknown;

export const CONSUMER = token<Handler>("consumer");

export interface ConsumerOptions<Body, I extends readonly Injectable[]> extends DefinitionOptions<I> {
  /** The queue's name, with or without `.fifo`, a Kafka topic, or a placeholder for it. */
  readonly queue: string;
  /** Any Standard Schema. `handle` gets its output, and a body that it refuses is not acknowledged. */
  readonly schema?: StandardSchema<Body>;
  /** How many messages are taken at once. The default is the broker's, and Cloudflare's is in the Wrangler config. */
  readonly batchSize?: number;
  /** How many messages are handled side by side. The default is 1. A FIFO group or a partition still keeps its order. */
  readonly concurrency?: number;
  /** The message is acknowledged when this has ended, and comes again if it throws. */
  readonly handle: (message: Message<Body>, ...beans: Injected<I>) => unknown;
}

/**
 * Handles the messages of a queue. A message can come more than once.
 *
 * @example
 * consumer("countClicks", { queue: "clicks", schema: Click, inject: [links], handle: ({ body }, links) => links.count(body) });
 */
export function consumer<Body = unknown, const I extends readonly Injectable[] = []>(
  name: string,
  { queue, schema, batchSize, concurrency, handle, inject, ...options }: ConsumerOptions<Body, I>,
): BeanDefinition {
  const own = inject ?? [];
  const definition = bean(name, {
    ...options,
    provides: [CONSUMER],
    // Without the starter nothing would ever reach it.
    inject: [...own, queueSource(queue), provider(Consumers)],
    destroy: false,
    create(...injected: unknown[]): Handler {
      // A bad name fails the start.
      queueFrom(queue, injected[own.length] as Parameters<typeof queueFrom>[1]);
      const beans = injected.slice(0, own.length) as Injected<I>;
      return (message) => handle(message as Message<Body>, ...beans);
    },
  });
  return Object.assign(definition, { queue, schema, batchSize, concurrency });
}
