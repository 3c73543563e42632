import { setImmediate } from "node:timers/promises";
import { type ApplicationContext, BootError, type Lifecycle, type Logger } from "../../../index.ts";
import type { Dispatcher, Received } from "../dispatcher.ts";
import { type Limits, toBatches } from "../limits.ts";
import type { MessageTransport, OutgoingMessage } from "../transport.ts";

/** The widest that any real queue has. */
const LIMITS: Limits = {
  broker: "the queue in memory",
  messageBytes: 2 ** 20,
  batchBytes: Number.POSITIVE_INFINITY,
  batchLength: Number.POSITIVE_INFINITY,
  delaySeconds: 24 * 3600,
  carries: ["key", "headers"],
};
const FIRST_BACKOFF = 100;
const LONGEST_BACKOFF = 60_000;

interface Held {
  readonly queue: string;
  readonly json: string;
  readonly id: string;
  readonly timestamp: Date;
  readonly extras: Received["extras"];
  attempts: number;
}

/** Queues for development. A message is retried until it is handled or the process ends. */
export class MemoryQueues implements MessageTransport, Lifecycle {
  /** It stops after the web server, whose last requests may still send. */
  readonly phase = 0;
  readonly keepsAlive: boolean;
  /** How many messages are not handled yet. */
  size = 0;

  readonly #dispatcher: Dispatcher;
  readonly #context: ApplicationContext;
  readonly #log: Logger;
  readonly #capacity: number;
  /** The messages that are due, oldest first. */
  readonly #due = new Map<string, Set<Held>>();
  readonly #timers = new Map<Held, ReturnType<typeof setTimeout>>();
  /** By queue, as many as its consumers' concurrency allows. */
  readonly #workers = new Map<string, Set<Promise<void>>>();
  #running = false;

  constructor(dispatcher: Dispatcher, context: ApplicationContext, log: Logger, capacity: number) {
    this.#dispatcher = dispatcher;
    this.#context = context;
    this.#log = log;
    this.#capacity = capacity;
    this.keepsAlive = dispatcher.queues.length > 0;
  }

  async send(queue: string, messages: readonly OutgoingMessage[]): Promise<void> {
    const accepted = toBatches(queue, messages, LIMITS).flat();
    if (this.size + accepted.length > this.#capacity) {
      throw new BootError({
        code: "EB_QUEUE_FULL",
        description: `The queues in memory hold ${this.size} messages, and take at most ${this.#capacity}.`,
        action: "See why they are not handled, or raise boot.messaging.memory.capacity.",
      });
    }
    if (!this.#due.has(queue) && !this.#dispatcher.queues.includes(queue)) {
      this.#log.warn(`The queue "${queue}" has no consumer in this process, so its messages only pile up`);
    }
    if (!this.#due.has(queue)) this.#due.set(queue, new Set());
    this.size += accepted.length;
    for (const { json, key, headers, delay = 0 } of accepted) {
      const extras = { ...(key !== undefined && { key }), ...(headers && { headers: { ...headers } }) };
      this.#hold({ queue, json, extras, id: crypto.randomUUID(), timestamp: new Date(), attempts: 0 }, delay);
    }
  }

  start(): void {
    this.#log.warn("Messages are queued in memory, which is not durable. Use SQS or Kafka in production.");
    this.#running = true;
    for (const queue of this.#due.keys()) this.#work(queue);
  }

  /** What is due gets its turn first. */
  async stop(): Promise<void> {
    const working = () => [...this.#workers.values()].flatMap((workers) => [...workers]);
    while (working().length > 0) await Promise.all(working());
    this.#running = false;
  }

  close(): void {
    this.#running = false;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    if (this.size) this.#log.warn(`Messages that were never handled, and are lost with the memory: ${this.size}`);
  }

  #hold(message: Held, delay: number): void {
    const release = (): void => {
      this.#timers.delete(message);
      this.#due.get(message.queue)?.add(message);
      if (this.#running) this.#work(message.queue);
    };
    if (delay > 0) this.#timers.set(message, setTimeout(release, delay));
    else release();
  }

  #work(queue: string): void {
    const due = this.#due.get(queue);
    const concurrency = this.#dispatcher.subscriptions.get(queue)?.concurrency ?? 0;
    const workers = this.#workers.get(queue) ?? new Set();
    this.#workers.set(queue, workers);
    for (let wanted = due?.size ?? 0; due && wanted > 0 && workers.size < concurrency; wanted--) {
      const worker: Promise<void> = this.#drain(queue, due, () => workers.delete(worker));
      workers.add(worker);
    }
  }

  async #drain(queue: string, due: Set<Held>, onEnd: () => void): Promise<void> {
    // The set grows while it is walked.
    for (const message of due) {
      // Never inside the sender's own call, and never so long that requests starve.
      await setImmediate();
      if (!this.#running) break;
      // Another worker may have taken it meanwhile.
      if (!due.delete(message)) continue;
      const received = { ...message, attempts: ++message.attempts, parse: () => JSON.parse(message.json) };
      if (await this.#context.invoke(() => this.#dispatcher.handle(queue, received))) this.size--;
      else this.#hold(message, Math.min(FIRST_BACKOFF * 2 ** (message.attempts - 1), LONGEST_BACKOFF));
    }
    onEnd();
  }
}
