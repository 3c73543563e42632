import { token } from "../../index.ts";

/** What a consumer is given. */
export interface Message<Body = unknown> {
  readonly body: Body;
  /** The same on each attempt. */
  readonly id: string;
  readonly queue: string;
  /** 1 the first time. */
  readonly attempts: number;
  /** When it was sent. */
  readonly timestamp: Date;
  /** On Kafka and in memory, if it was sent with one. */
  readonly key?: string;
  /** Kafka's headers, or the text attributes of an SQS message. */
  readonly headers?: Readonly<Record<string, string>>;
  /** On Kafka. */
  readonly partition?: number;
  /** On Kafka. */
  readonly offset?: number;
}

export interface Consumers {
  /**
   * Gives a body to each consumer of a queue, through JSON and in a request scope of its own. It rejects if one
   * fails, or if there is none.
   */
  deliver(queue: string, body: unknown, details?: Partial<Omit<Message, "body" | "queue">>): Promise<void>;
}

/**
 * Reaches the application's consumers with no queue in between, on any platform.
 *
 * @example
 * await (await context.get(Consumers)).deliver("clicks", { code: "k3x9" });
 */
export const Consumers = token<Consumers>("consumers", {
  missing: {
    code: "EB_STARTER_MISSING",
    description: "the messaging starter, which is not in use.",
    action: 'Import { messaging } from "edgeboot/messaging", and add it to the application\'s starters.',
  },
});
