import { type ApplicationContext, BootError, type Logger } from "../../index.ts";
import type { Handler } from "./consumer.ts";
import type { Consumers, Message } from "./consumers.ts";
import { toJson } from "./outgoing.ts";
import { withoutFifo } from "./queues.ts";
import { validate } from "./schema.ts";
import { type Subscription, subscriptionsOf } from "./subscriptions.ts";

/** A message as a driver has it. */
export interface Received extends Pick<Message, "id" | "attempts" | "timestamp"> {
  /** What only some brokers have. */
  readonly extras?: Pick<Message, "key" | "headers" | "partition" | "offset">;
  /** Gives each consumer a body of its own, or throws. */
  parse(): unknown;
}

type Failure = readonly [consumer: string, error: unknown];

/** Gives messages to consumers. It looks them up late, so a consumer may send, and may inject it. */
export class Dispatcher implements Consumers {
  /** By the id of their queue. */
  readonly subscriptions: ReadonlyMap<string, Subscription>;
  readonly log: Logger;
  readonly #context: ApplicationContext;
  /** By name. Looking one up costs more than a quick one takes. */
  readonly #handlers = new Map<string, Handler>();

  constructor(context: ApplicationContext, log: Logger) {
    this.#context = context;
    this.log = log;
    this.subscriptions = new Map(subscriptionsOf(context, context.environment).map((one) => [one.queue.id, one]));
  }

  get queues(): string[] {
    return [...this.subscriptions.keys()];
  }

  subscriptionTo(queue: string): Subscription {
    const subscription = this.subscriptions.get(queue);
    if (subscription) return subscription;
    throw new BootError({
      code: "EB_NO_CONSUMER",
      description: `The queue ${JSON.stringify(queue)} has no consumer.`,
      action: `Add one, or name a queue that has: ${this.queues.join(", ") || "none does"}.`,
    });
  }

  /** Those whose queue has this name on the platform. */
  subscriptionsNamed(name: string): Subscription[] {
    return [...this.subscriptions.values()].filter(({ queue }) => withoutFifo(queue.name) === name);
  }

  async deliver(queue: string, body: unknown, details: Parameters<Consumers["deliver"]>[2] = {}): Promise<void> {
    const json = toJson(queue, body);
    const { id = crypto.randomUUID(), attempts = 1, timestamp = new Date(), key, headers, partition, offset } = details;
    const given = Object.entries({ key, headers, partition, offset }).filter(([, value]) => value !== undefined);
    const received = { id, attempts, timestamp, extras: Object.fromEntries(given), parse: () => JSON.parse(json) };
    const failures = await this.#context.invoke(() => this.#offer(withoutFifo(queue), received));
    const errors = failures.map(([, error]) => error);
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} consumers failed`);
    if (errors.length === 1) throw errors[0];
  }

  /** Whether every consumer handled the message, so that it may be acknowledged. A failure is logged. */
  async handle(queue: string, received: Received): Promise<boolean> {
    return (await this.attempt(queue, received)).length === 0;
  }

  /** As `handle`, with the failures. */
  attempt(queue: string, received: Received): Promise<Failure[]> {
    return this.#offer(queue, received, this.log);
  }

  /** One consumer that fails stops no other. */
  async #offer(queue: string, { id, attempts, timestamp, extras, parse }: Received, log?: Logger): Promise<Failure[]> {
    const failures: Failure[] = [];
    for (const { name, schema, scope } of this.subscriptionTo(queue).consumers) {
      try {
        let handler = this.#handlers.get(name);
        if (!handler) {
          handler = await this.#context.get<Handler>(name);
          if ((scope ?? "singleton") === "singleton") this.#handlers.set(name, handler);
        }
        const body = schema ? await validate(queue, schema, parse()) : parse();
        await handler({ ...extras, body, id, queue, attempts, timestamp });
      } catch (error) {
        log?.error(`Consumer "${name}" did not handle a message`, { queue, id, attempts, error });
        failures.push([name, error]);
      }
    }
    return failures;
  }
}
