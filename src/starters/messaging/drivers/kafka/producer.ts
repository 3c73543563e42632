import type { BaseOptions } from "@platformatic/kafka";
import type { ApplicationContext, Environment } from "../../../../index.ts";
import { type Limits, toBatches } from "../../limits.ts";
import { resolveQueue, withoutFifo } from "../../queues.ts";
import type { MessageTransport, OutgoingMessage } from "../../transport.ts";
import { kafkaFailed } from "./errors.ts";
import { type Format, formatOf } from "./formats.ts";
import { loadLibrary, type ProducerClient } from "./library.ts";
import { connectionOptions, producerOptions } from "./options.ts";
import { type Payload, toPayload } from "./records.ts";
import type { KafkaSettings } from "./settings.ts";

/** More than Kafka adds to a record, and to a batch of them. */
const RECORD_OVERHEAD = 32;
const BATCH_OVERHEAD = 1024;

interface Waiting {
  readonly payloads: readonly Payload[];
  readonly done: { resolve(): void; reject(error: unknown): void };
}

/**
 * Each topic has one request under way at a time, so that a retry cannot put a message behind a later one. What is
 * sent meanwhile leaves together in the next.
 */
export class KafkaProducer implements MessageTransport {
  readonly #connection: BaseOptions;
  readonly #options: ReturnType<typeof producerOptions>;
  readonly #limits: Limits;
  readonly #format: Format;
  readonly #environment: Environment;
  readonly #topics = new Map<string, string>();
  /** By topic, for as long as it has a request under way. */
  readonly #waiting = new Map<string, Waiting[]>();
  readonly #sending = new Set<Promise<void>>();
  #client: ProducerClient | undefined;

  constructor(settings: KafkaSettings, { name, environment }: ApplicationContext) {
    this.#connection = connectionOptions(settings, "producer", name);
    this.#options = producerOptions(settings);
    this.#format = formatOf(environment, "producer");
    this.#environment = environment;
    const any = Number.POSITIVE_INFINITY;
    // With room for the headers that a dead letter gains.
    const messageBytes = this.#options.maxRequestSize - 4 * BATCH_OVERHEAD;
    this.#limits = {
      broker: "Kafka",
      messageBytes,
      batchBytes: any,
      batchLength: any,
      delaySeconds: 0,
      carries: ["key", "headers"],
    };
  }

  async send(queue: string, messages: readonly OutgoingMessage[]): Promise<void> {
    const topic = this.#topics.get(queue) ?? withoutFifo(resolveQueue(queue, this.#environment).name);
    this.#topics.set(queue, topic);
    const accepted = toBatches(queue, messages, this.#limits).flat();
    await this.publish(
      topic,
      accepted.map((message) => toPayload(message, this.#format)),
    );
  }

  /** Settles once the topic has them all. */
  publish(topic: string, payloads: readonly Payload[]): Promise<void> {
    return new Promise((resolve, reject) => {
      const own = { payloads, done: { resolve, reject } };
      const waiting = this.#waiting.get(topic);
      if (waiting) return void waiting.push(own);
      const sending = this.#drain(topic, [own]).finally(() => this.#sending.delete(sending));
      this.#sending.add(sending);
    });
  }

  /** Rejects unless the cluster answers. */
  async countBrokers(): Promise<number> {
    try {
      return (await (await this.#connect()).metadata({ topics: [], forceUpdate: true, retries: 0 })).brokers.size;
    } catch (error) {
      throw kafkaFailed("Reaching Kafka", error);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#sending);
    await this.#client?.close();
  }

  async #drain(topic: string, waiting: Waiting[]): Promise<void> {
    this.#waiting.set(topic, waiting);
    while (waiting.length > 0) {
      const taken = waiting.splice(0);
      try {
        const client = await this.#connect();
        const payloads = taken.flatMap((one) => one.payloads);
        for (const batch of inBatches(payloads, this.#options.maxRequestSize - BATCH_OVERHEAD)) {
          await client.send({ messages: await this.#address(topic, batch) });
        }
        for (const { done } of taken) done.resolve();
      } catch (error) {
        for (const { done } of taken) done.reject(kafkaFailed(`Sending to the topic "${topic}"`, error));
      }
    }
    this.#waiting.delete(topic);
  }

  async #address(topic: string, payloads: readonly Payload[]) {
    const { compatibilityPartitioner } = await loadLibrary();
    return payloads.map(({ key, value, headers }) => {
      // Buffers differ as a map's keys, so a name that comes twice is kept.
      const message = {
        topic,
        key: key ?? undefined,
        value: value as Buffer,
        headers: new Map(headers as [Buffer, Buffer][]),
      };
      // The client's own default is not Java's. Without a key, it takes the partitions in turn.
      return key ? { ...message, partition: compatibilityPartitioner(message, key) } : message;
    });
  }

  async #connect(): Promise<ProducerClient> {
    if (this.#client) return this.#client;
    const { Producer } = await loadLibrary();
    const { acks, retries, compression } = this.#options;
    const retryDelay = (_client: object, _operation: string, attempt: number) => Math.min(50 * 2 ** attempt, 1000);
    this.#client ??= new Producer({ ...this.#connection, acks, retries, retryDelay, compression });
    return this.#client;
  }
}

function inBatches(payloads: readonly Payload[], batchBytes: number): Payload[][] {
  const batches: Payload[][] = [];
  let room = 0;
  for (const payload of payloads) {
    const parts = [payload.key, payload.value, ...payload.headers.flat()];
    const bytes = parts.reduce((sum, part) => sum + (part?.length ?? 0) + 4, RECORD_OVERHEAD);
    if (bytes > room) {
      batches.push([]);
      room = batchBytes;
    }
    batches.at(-1)?.push(payload);
    room -= bytes;
  }
  return batches;
}
