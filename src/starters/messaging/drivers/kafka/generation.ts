import { setMaxListeners } from "node:events";
import { Fetcher } from "./fetcher.ts";
import { EARLIEST, type Group, LATEST, type Topic } from "./group.ts";
import type { ConsumerClient } from "./library.ts";
import { Partition } from "./partition.ts";
import { backoff, endsWithin, pause } from "./waiting.ts";

const FINDING = "Finding where to go on in Kafka";
const COMMITTING = "Committing offsets to Kafka";
/** How long the end waits for its last commit. Without it, what was handled since the one before comes again. */
const COMMIT_TIMEOUT = 5000;

/** The work on the partitions of one assignment, from one rebalance to the next. */
export class Generation {
  readonly #group: Group;
  readonly #client: ConsumerClient;
  readonly #assigned: readonly { topic: string; partitions: number[] }[];
  /** How far the last generation got, by partition, which is further than Kafka knows if its last commit failed. */
  readonly #reached: Promise<ReadonlyMap<string, bigint>>;
  readonly #ending = new AbortController();
  #partitions: readonly Partition[] = [];
  #committing: Promise<void> = Promise.resolve();
  #ended: Promise<void> | undefined;
  #isOver = false;

  constructor(group: Group, client: ConsumerClient, previous: Generation | undefined) {
    this.#group = group;
    this.#client = client;
    this.#assigned = (client.assignments ?? []).filter(
      ({ topic, partitions }) => group.topics.has(topic) && partitions.length > 0,
    );
    this.#reached = previous ? previous.#handOver() : Promise.resolve(new Map());
    // Each partition may be waiting.
    setMaxListeners(0, this.#ending.signal);
    if (this.#assigned.length > 0) this.#run(this.#ending.signal);
  }

  get isActive(): boolean {
    return !this.#ending.signal.aborted;
  }

  get names(): string[] {
    if (!this.isActive) return [];
    return this.#assigned.flatMap(({ topic, partitions }) => partitions.map((index) => `${topic}-${index}`));
  }

  /** Commits what was handled, in one request. One waits for the other, so that none is overtaken. It never rejects. */
  commit(partitions: "advanced" | "all" = "advanced"): Promise<void> {
    this.#committing = this.#committing.then(() => this.#commit(partitions === "all"));
    return this.#committing;
  }

  /** Finishes the messages in hand, commits them, and begins no other. */
  end(): Promise<void> {
    this.#ended ??= this.#end();
    return this.#ended;
  }

  /** Two joins can overlap, and then the first one's generation is still at work. */
  async #handOver(): Promise<ReadonlyMap<string, bigint>> {
    await this.end();
    return new Map(this.#partitions.map(({ name, position }) => [name, position]));
  }

  async #end(): Promise<void> {
    this.#ending.abort();
    const idle = Promise.all([this.#reached, ...this.#partitions.map((partition) => partition.idle)]);
    // The client sends no heartbeat while it waits to join again, and Kafka counts a commit as one.
    while (!(await endsWithin(this.#group.options.heartbeatInterval, idle))) this.commit("all");
    await endsWithin(COMMIT_TIMEOUT, this.commit());
    // A commit that is still waiting would leave under the next generation's number, and so be taken.
    this.#isOver = true;
  }

  async #commit(includesAll: boolean): Promise<void> {
    const due = this.#partitions.filter(({ position, committed }) => includesAll || position !== committed);
    if (due.length === 0 || this.#isOver || !this.#client.memberId) return;
    const offsets = due.map(({ topic, index, position }) => ({
      topic: topic.name,
      partition: index,
      offset: position,
      leaderEpoch: -1,
    }));
    try {
      await this.#client.commit({ offsets });
      for (const [place, partition] of due.entries()) partition.committed = offsets[place]?.offset;
      this.#group.problems.clear(COMMITTING);
    } catch (error) {
      this.#group.problems.note(COMMITTING, error);
    }
  }

  async #run(signal: AbortSignal): Promise<void> {
    const fetcher = new Fetcher(this.#group, signal);
    for (let failures = 1; !signal.aborted; failures++) {
      try {
        const partitions = await this.#locate(fetcher, signal);
        if (signal.aborted) return;
        this.#partitions = partitions;
        this.#group.problems.clear(FINDING);
        return fetcher.feed(partitions);
      } catch (error) {
        if (!signal.aborted) this.#group.problems.note(FINDING, error);
        await pause(backoff(failures), signal);
      }
    }
  }

  async #locate(fetcher: Fetcher, signal: AbortSignal): Promise<Partition[]> {
    const earlier = await this.#reached;
    const commits = await this.#client.listCommittedOffsets({ topics: [...this.#assigned] });
    const partitions: Partition[] = [];
    for (const { topic: name, partitions: indexes } of this.#assigned) {
      const topic = this.#group.topics.get(name) as Topic;
      for (const index of indexes) {
        const committed = commits.get(name)?.[index] ?? -1n;
        const reached = earlier.get(`${name}-${index}`) ?? -1n;
        const known = reached > committed ? reached : committed;
        const position = known >= 0n ? known : await this.#firstOffset(fetcher, name, index);
        partitions.push(new Partition(this.#group, { topic, index, position, committed, signal }));
      }
    }
    return partitions;
  }

  /** Where a partition begins for a group that has never committed there. */
  async #firstOffset(fetcher: Fetcher, topic: string, index: number): Promise<bigint> {
    const group = this.#group;
    if (group.options.reset === "none") {
      throw new Error(`the group has no offset for ${topic}-${index}, and auto-offset-reset is none`);
    }
    if (group.options.reset === "earliest") return fetcher.offsetAt(EARLIEST, topic, index);
    group.ends ??= await this.#client.listOffsets({ topics: [...group.topics.keys()], timestamp: LATEST });
    // All that a partition holds is new if the partition is.
    return group.ends.get(topic)?.[index] ?? fetcher.offsetAt(EARLIEST, topic, index);
  }
}
