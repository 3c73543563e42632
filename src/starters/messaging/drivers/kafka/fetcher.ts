import type { ClusterMetadata } from "@platformatic/kafka";
import { EARLIEST, type Group, LATEST } from "./group.ts";
import type { ConsumerClient } from "./library.ts";
import type { Partition } from "./partition.ts";
import { supply } from "./supply.ts";
import { backoff, pause } from "./waiting.ts";

const FINDING = "Finding Kafka's leaders";
const PARTITION_BYTES = 2 ** 20;
/** How long a broker holds an empty fetch: briefly, if a partition that was left out may want its turn. */
const LONG_WAIT = 500;
const SHORT_WAIT = 25;
const OFFSET_OUT_OF_RANGE = 1;

type Reply = Awaited<ReturnType<ConsumerClient["fetch"]>>;

/**
 * Keeps partitions supplied, with one fetch under way for each broker. The client's own stream can only pause all
 * partitions at once, so one that retries would hold up the rest or fill the memory.
 */
export class Fetcher {
  readonly #group: Group;
  readonly #signal: AbortSignal;
  /** Its own, since a broker answers a connection in order, and a waiting fetch would delay heartbeats. */
  readonly #client: ConsumerClient;
  readonly #busyBrokers = new Set<number>();
  readonly #busyPartitions = new Set<Partition>();
  readonly #failures = new Map<number, number>();
  #wake = (): void => {};

  constructor(group: Group, signal: AbortSignal) {
    this.#group = group;
    this.#signal = signal;
    this.#client = group.connect();
    signal.addEventListener("abort", () => {
      this.#wake();
      this.#client.close().catch(() => {});
    });
  }

  async offsetAt(timestamp: bigint, topic: string, index: number): Promise<bigint> {
    const offsets = await this.#client.listOffsets({ topics: [topic], partitions: { [topic]: [index] }, timestamp });
    return offsets.get(topic)?.[index] as bigint;
  }

  /** Goes on until the signal aborts. It never rejects. */
  async feed(partitions: readonly Partition[]): Promise<void> {
    const { problems, topics } = this.#group;
    for (const partition of partitions) partition.onRoom = () => this.#wake();
    for (let failures = 0; !this.#signal.aborted; ) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      try {
        this.#fetchAll(partitions, await this.#client.metadata({ topics: [...topics.keys()] }));
        failures = 0;
        problems.clear(FINDING);
        await woken;
      } catch (error) {
        if (!this.#signal.aborted) problems.note(FINDING, error);
        await pause(backoff(++failures), this.#signal);
      }
    }
  }

  #fetchAll(partitions: readonly Partition[], metadata: ClusterMetadata): void {
    const leaderOf = ({ topic, index }: Partition) => metadata.topics.get(topic.name)?.partitions[index]?.leader ?? -1;
    const leaders = new Set(partitions.map(leaderOf));
    // A broker that is gone for good is no problem once others lead its partitions.
    for (const broker of this.#failures.keys()) if (!leaders.has(broker)) this.#forgive(broker);
    for (const broker of leaders) {
      if (this.#busyBrokers.has(broker)) continue;
      const led = partitions.filter((partition) => leaderOf(partition) === broker);
      const wanted = led.filter((partition) => partition.hasRoom && !this.#busyPartitions.has(partition));
      if (wanted.length > 0) this.#fetch(broker, wanted, metadata, wanted.length < led.length ? SHORT_WAIT : LONG_WAIT);
    }
  }

  async #fetch(
    node: number,
    wanted: readonly Partition[],
    metadata: ClusterMetadata,
    maxWaitTime: number,
  ): Promise<void> {
    const idOf = ({ topic }: Partition) => metadata.topics.get(topic.name)?.id as string;
    /** Each partition that was asked for, with what the broker says of it. */
    const answers = ({ responses }: Reply) =>
      responses.flatMap(({ topicId, partitions }) =>
        partitions.flatMap((answer) => {
          const partition = wanted.find((one) => one.index === answer.partitionIndex && idOf(one) === topicId);
          return partition ? { partition, ...answer } : [];
        }),
      );
    const topics = Array.from(new Set(wanted.map(idOf)), (topicId) => ({
      topicId,
      partitions: wanted.filter((partition) => idOf(partition) === topicId).map(toRequest),
    }));

    this.#busyBrokers.add(node);
    for (const partition of wanted) this.#busyPartitions.add(partition);
    try {
      const reply = await this.#client.fetch({ node, topics, maxWaitTime }).catch(async (error) => {
        const outside = error.response
          ? answers(error.response).filter(({ errorCode }) => errorCode === OFFSET_OUT_OF_RANGE)
          : [];
        if (outside.length === 0 || this.#group.options.reset === "none") throw error;
        for (const { partition } of outside) await this.#reset(partition);
      });
      for (const { partition, records } of reply ? answers(reply) : []) supply(partition, records ?? []);
      this.#forgive(node);
    } catch (error) {
      if (!this.#signal.aborted) this.#group.problems.note(fetchingFrom(node), error);
      this.#failures.set(node, (this.#failures.get(node) ?? 0) + 1);
      await pause(backoff(this.#failures.get(node) as number, 100, 1000), this.#signal);
      // Its partitions may have another leader by now.
      this.#client.clearMetadata();
    }
    this.#busyBrokers.delete(node);
    for (const partition of wanted) this.#busyPartitions.delete(partition);
    this.#wake();
  }

  #forgive(broker: number): void {
    if (this.#failures.delete(broker)) this.#group.problems.clear(fetchingFrom(broker));
  }

  async #reset(partition: Partition): Promise<void> {
    const { options, dispatcher } = this.#group;
    const { name, topic, index, fetchOffset } = partition;
    const offset = await this.offsetAt(options.reset === "earliest" ? EARLIEST : LATEST, topic.name, index);
    dispatcher.log.warn(
      `Kafka no longer has offset ${fetchOffset} of ${name}, so it goes on at ${offset}, the ${options.reset}`,
    );
    partition.supply([], offset);
  }
}

function fetchingFrom(broker: number): string {
  return broker < 0 ? "Fetching from a partition with no leader" : `Fetching from the Kafka broker ${broker}`;
}

function toRequest({ index, fetchOffset }: Partition) {
  return {
    partition: index,
    fetchOffset,
    partitionMaxBytes: PARTITION_BYTES,
    currentLeaderEpoch: -1,
    lastFetchedEpoch: -1,
  };
}
