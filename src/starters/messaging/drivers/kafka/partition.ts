import { setImmediate } from "node:timers/promises";
import { deadLetter } from "./dead-letters.ts";
import type { Group, Topic } from "./group.ts";
import { type KafkaRecord, toReceived } from "./records.ts";
import { backoff, pause } from "./waiting.ts";

const BATCH_SIZE = 10;
const LONGEST_BACKOFF = 60_000;
/** Handlers that never wait must not keep heartbeats and requests from their turn for longer. */
const LONGEST_RUN = 20;

interface Start {
  readonly topic: Topic;
  readonly index: number;
  readonly position: bigint;
  readonly committed: bigint;
  /** Once it aborts, the message in hand is finished and no other is begun. */
  readonly signal: AbortSignal;
}

/** The messages of one fetch. `end` is the offset to go on from. */
interface Supply {
  readonly records: readonly KafkaRecord[];
  readonly end: bigint;
}

/** Handles the messages of one partition, strictly in their order. */
export class Partition {
  readonly topic: Topic;
  readonly index: number;
  readonly name: string;
  committed: bigint | undefined;
  fetchOffset: bigint;
  /** Settles when no message is in hand. */
  idle: Promise<void> = Promise.resolve();
  onRoom = (): void => {};

  readonly #group: Group;
  readonly #signal: AbortSignal;
  /** At most one fetch waits behind the one that is being handled. */
  #waiting: Supply | undefined;
  #yieldedAt = 0;
  /** A number, since it changes with every message and each bigint is an allocation. */
  #position: number;

  constructor(group: Group, { topic, index, position, committed, signal }: Start) {
    this.#group = group;
    this.#signal = signal;
    this.topic = topic;
    this.index = index;
    this.name = `${topic.name}-${index}`;
    this.#position = Number(position);
    this.committed = committed;
    this.fetchOffset = position;
  }

  /** All before this offset was handled or dead-lettered, so it may be committed. */
  get position(): bigint {
    return BigInt(this.#position);
  }

  get hasRoom(): boolean {
    return !this.#waiting;
  }

  supply(records: readonly KafkaRecord[], end: bigint): void {
    this.fetchOffset = end;
    this.#waiting = { records, end };
    this.idle = this.idle.then(() => this.#work());
  }

  async #work(): Promise<void> {
    const { records, end } = this.#waiting as Supply;
    this.#waiting = undefined;
    this.onRoom();
    const { batchSize = BATCH_SIZE } = this.topic.subscription;
    for (let next = 0; next < records.length && !this.#signal.aborted; ) {
      const { handled, failure } = await this.#handle(records.slice(next, next + batchSize), 1);
      next += handled;
      if (failure) await this.#retry(records[next++] as KafkaRecord, failure);
    }
    if (!this.#signal.aborted) this.#position = Number(end);
  }

  /** Handles records in one request scope, up to the first that fails. */
  #handle(
    records: readonly KafkaRecord[],
    attempt: number,
  ): Promise<{ handled: number; failure?: { error: unknown } }> {
    const { context, dispatcher, format } = this.#group;
    const queue = this.topic.subscription.queue.id;
    const inTurn = async () => {
      let handled = 0;
      for (const record of records) {
        if (performance.now() - this.#yieldedAt > LONGEST_RUN) {
          await setImmediate();
          this.#yieldedAt = performance.now();
        }
        if (this.#signal.aborted) break;
        const failure = (await dispatcher.attempt(queue, toReceived(queue, record, attempt, format)))[0];
        if (failure) return { handled, failure: { error: failure[1] } };
        this.#position = record.offset + 1;
        handled++;
      }
      return { handled };
    };
    return this.topic.turns.take(() => (this.#signal.aborted ? inTurn() : context.invoke(inTurn, { event: records })));
  }

  /** Ends when the record was handled or dead-lettered, or with the signal. Other partitions go on meanwhile. */
  async #retry(record: KafkaRecord, first: { error: unknown }): Promise<void> {
    const { maxAttempts, backoff: firstBackoff } = this.#group.retries;
    let { error } = first;
    for (let attempt = 2; attempt <= maxAttempts; attempt++) {
      await pause(backoff(attempt - 1, firstBackoff, LONGEST_BACKOFF), this.#signal);
      const { failure } = await this.#handle([record], attempt);
      if (!failure) return;
      error = failure.error;
    }
    if (await deadLetter(this.#group, this.topic, record, error, this.#signal)) this.#position = record.offset + 1;
  }
}
