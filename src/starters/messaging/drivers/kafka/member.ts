import type { ClusterMetadata } from "@platformatic/kafka";
import { Generation } from "./generation.ts";
import type { Group } from "./group.ts";
import type { ConsumerClient } from "./library.ts";
import { assignRanges } from "./range-assignor.ts";
import { backoff, pause } from "./waiting.ts";

const COMMIT_INTERVAL = 1000;
const LEAVE_TIMEOUT = 2000;
/** After so many failed joins in a row, a new client begins afresh. */
const MOST_JOINS = 5;

/** One identity in the consumer group, from joining until it leaves or loses its session. */
export class Member {
  readonly #group: Group;
  readonly #client: ConsumerClient;
  readonly #joining: string;
  readonly #lost = new AbortController();
  #generation: Generation | undefined;
  #mustJoin = true;
  /** How many partitions each topic had at the last join. */
  #layout = "";

  constructor(group: Group) {
    const { groupId, sessionTimeout, heartbeatInterval, rebalanceTimeout } = group.options;
    this.#group = group;
    this.#joining = `Joining the Kafka group "${groupId}"`;
    this.#client = group.connect({
      sessionTimeout,
      heartbeatInterval,
      rebalanceTimeout,
      // A join is answered only when the slowest member has joined too.
      requestTimeout: rebalanceTimeout + 5000,
      // From then on the broker may give the partitions to another.
      heartbeatStallTimeout: sessionTimeout - heartbeatInterval,
      leaveGroupTimeout: LEAVE_TIMEOUT,
      protocols: [{ name: "range", version: 0 }],
      partitionAssigner: assignRanges,
      // The leader assigns from fresh metadata, or a partition that was just added would go to nobody.
      partitionAssignerTopicsSelector: (_leader, members) => {
        this.#client.clearMetadata();
        return [...new Set([...members.values()].flatMap(({ topics = [] }) => topics))];
      },
      // The one hook that the client waits for before it joins again, and so gives up its partitions.
      protocolsMetadata: async (_protocols, _topics, metadata) => {
        this.#layout = layoutOf(metadata);
        await this.#generation?.end();
        return Buffer.alloc(0);
      },
    });
    this.#client.on("consumer:group:join", () => this.#begin());
    this.#client.on("consumer:heartbeat:stalled", ({ lastError }) => {
      group.problems.note(this.#joining, lastError ?? new Error("its heartbeats are not answered"));
      this.#lost.abort();
    });
    // The client tries once to join again, and then waits to be told.
    this.#client.on("error", () => {
      this.#mustJoin = true;
    });
  }

  get partitions(): string[] {
    return this.#generation?.names ?? [];
  }

  /** Settles when `stopping` aborts or the membership is lost. It never rejects. */
  async run(stopping: AbortSignal): Promise<void> {
    const leave = (): void => this.#lost.abort();
    stopping.addEventListener("abort", leave);
    const lost = new Promise((resolve) => this.#lost.signal.addEventListener("abort", resolve));
    // A call to a broker that is away may take minutes to fail.
    await Promise.race([this.#keepUp(this.#lost.signal), lost]);
    leave();
    stopping.removeEventListener("abort", leave);
    await this.#generation?.end();
    await this.#close();
  }

  async #keepUp(signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted && failures < MOST_JOINS; ) {
      try {
        if (this.#mustJoin) {
          await this.#generation?.end();
          await this.#client.joinGroup({});
          this.#mustJoin = false;
        }
        failures = 0;
      } catch (error) {
        if (!signal.aborted) this.#group.problems.note(this.#joining, error);
        await pause(backoff(++failures), signal);
        continue;
      }
      await pause(COMMIT_INTERVAL, signal);
      if (signal.aborted || !this.#generation?.isActive) continue;
      await this.#generation.commit();
      await this.#watchLayout();
    }
  }

  /** Kafka starts no rebalance when a topic gains partitions. */
  async #watchLayout(): Promise<void> {
    const metadata = await this.#client.metadata({ topics: [...this.#group.topics.keys()] }).catch(() => undefined);
    if (metadata && this.#generation?.isActive && layoutOf(metadata) !== this.#layout) this.#mustJoin = true;
  }

  #begin(): void {
    if (this.#lost.signal.aborted) return;
    this.#group.problems.clear();
    this.#generation = new Generation(this.#group, this.#client, this.#generation);
    const { groupId } = this.#group.options;
    this.#group.dispatcher.log.info(
      `Joined the Kafka group "${groupId}" with ${this.partitions.join(", ") || "no partition"}`,
    );
  }

  async #close(): Promise<void> {
    try {
      await this.#client.close();
    } catch {
      // The client stays open if the broker refuses its leaving. As no member, it only closes.
      this.#client.memberId = null;
      await this.#client.close().catch(() => {});
    }
  }
}

function layoutOf({ topics }: ClusterMetadata): string {
  return Array.from(topics, ([name, { partitionsCount }]) => `${name} ${partitionsCount}`)
    .sort()
    .join();
}
