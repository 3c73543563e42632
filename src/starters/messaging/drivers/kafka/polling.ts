import type { BaseOptions } from "@platformatic/kafka";
import type { Lifecycle } from "../../../../index.ts";
import { withoutFifo } from "../../queues.ts";
import { misconfigured } from "./errors.ts";
import { formatOf } from "./formats.ts";
import { type Group, LATEST, type Topic } from "./group.ts";
import { type ConsumerClient, loadLibrary } from "./library.ts";
import { Member } from "./member.ts";
import { connectionOptions, groupOptions } from "./options.ts";
import { Problems } from "./problems.ts";
import type { KafkaSettings } from "./settings.ts";
import { endsWithin, pause, Turns } from "./waiting.ts";

/** How long a start waits to learn where the topics end. */
const PATIENCE = 5000;
const REJOIN_DELAY = 1000;

type Needs = Pick<Group, "retries" | "producer" | "dispatcher" | "context"> & { readonly settings: KafkaSettings };

/** Keeps the application a member of its consumer group, whatever happens to the cluster. */
export class KafkaPolling implements Lifecycle {
  readonly keepsAlive: boolean;
  readonly #connection: BaseOptions | undefined;
  readonly #group: Omit<Group, "connect"> | undefined;
  #member: Member | undefined;
  #stopping: AbortController | undefined;
  #running: Promise<void> | undefined;

  constructor({ settings, ...needs }: Needs) {
    const { dispatcher, context } = needs;
    this.keepsAlive = dispatcher.queues.length > 0;
    if (!this.keepsAlive) return;
    this.#connection = connectionOptions(settings, "consumer", context.name);
    this.#group = {
      ...needs,
      options: groupOptions(settings, context.name),
      format: formatOf(context.environment, "consumer"),
      topics: topicsOf(dispatcher),
      ends: undefined,
      problems: new Problems(dispatcher.log),
    };
  }

  /** For health. */
  get state(): { group?: string; partitions?: readonly string[]; problems?: readonly string[] } {
    if (!this.#group) return {};
    const { options, problems } = this.#group;
    return { group: options.groupId, partitions: this.#member?.partitions ?? [], problems: problems.lasting };
  }

  /** It does not wait to join, which takes seconds, and does not fail while Kafka is away. */
  async start(): Promise<void> {
    if (!this.#group) return;
    const { Consumer } = await loadLibrary();
    const { options, topics } = this.#group;
    const base = {
      ...(this.#connection as BaseOptions),
      groupId: options.groupId,
      isolationLevel: options.isolationLevel,
    };
    const connect: Group["connect"] = (own) => {
      const client: ConsumerClient = new Consumer({ ...base, retries: 0, ...(own as object) });
      client.topics.trackAll(...topics.keys());
      return client;
    };
    const group = { ...this.#group, connect };
    if (options.reset === "latest") await noteEnds(group);
    this.#stopping = new AbortController();
    this.#running = this.#stayMember(group, this.#stopping.signal);
  }

  /** The messages in hand are finished and committed, and the group is left. */
  async stop(): Promise<void> {
    this.#stopping?.abort();
    await this.#running;
  }

  async #stayMember(group: Group, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.#member = new Member(group);
      await this.#member.run(signal);
      await pause(REJOIN_DELAY, signal);
    }
  }
}

function topicsOf({ subscriptions }: Group["dispatcher"]): Map<string, Topic> {
  const topics = new Map<string, Topic>();
  for (const subscription of subscriptions.values()) {
    const name = withoutFifo(subscription.queue.name);
    const other = topics.get(name)?.subscription.queue.id;
    if (other) {
      const description = `The queues "${other}" and "${subscription.queue.id}" are both the topic "${name}".`;
      throw misconfigured(description, "Give their consumers the same queue.");
    }
    topics.set(name, { name, subscription, turns: new Turns(subscription.concurrency) });
  }
  return topics;
}

/** Otherwise a new group would skip what is sent between the start and its first assignment. */
async function noteEnds(group: Group): Promise<void> {
  // A topic that this very call creates has no leader at first.
  const client = group.connect({ retries: 3, retryDelay: 200 });
  const noting = client.listOffsets({ topics: [...group.topics.keys()], timestamp: LATEST }).then(
    (ends) => {
      group.ends ??= ends;
    },
    // Joining fails for the same reason, and reports it.
    () => {},
  );
  await endsWithin(PATIENCE, noting);
  await client.close().catch(() => {});
}
