import { token } from "../../index.ts";
import type { Queue } from "./queues.ts";

export interface SendOptions {
  /** Milliseconds before the message can be received. Queues count in whole seconds, so it is rounded up. */
  readonly delay?: number;
  /** Messages with one key keep their order: it picks the partition on Kafka, and the group on a FIFO queue. */
  readonly key?: string;
  /** Kafka's headers, or the attributes of an SQS message. Cloudflare Queues have none, and refuse them. */
  readonly headers?: Readonly<Record<string, string>>;
  /** On a FIFO queue, the messages of one group keep their order. The default is the key, or else one group for all. */
  readonly group?: string;
  /** On a FIFO queue, a message with an id that was sent in the last five minutes is dropped. */
  readonly deduplicationId?: string;
}

export interface OutgoingMessage extends SendOptions {
  /** The body as JSON. That is all that is stored: there is no envelope. */
  readonly json: string;
}

/** Carries messages to their queues. */
export interface MessageTransport {
  /** Settles once the queue has all of them. */
  send(queue: string, messages: readonly OutgoingMessage[]): Promise<void>;
}

/** A transport that has to know each sender's queue as the application starts. */
export interface BoundTransport extends MessageTransport {
  bindQueue(queue: Queue): Promise<void> | undefined;
}

/**
 * Provide it to send through another broker. Hand what that broker delivers to `Consumers`.
 *
 * @example
 * bean("rabbit", { provides: [MessageTransport], create: () => ({ send: (queue, messages) => publish(queue, messages) }) });
 */
export const MessageTransport = token<MessageTransport>("messageTransport");
