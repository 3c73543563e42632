import type { ConsumerOptions } from "@platformatic/kafka";
import type { ApplicationContext } from "../../../../index.ts";
import type { Dispatcher } from "../../dispatcher.ts";
import type { MessagingSettings } from "../../settings.ts";
import type { Subscription } from "../../subscriptions.ts";
import type { Format } from "./formats.ts";
import type { ConsumerClient } from "./library.ts";
import type { GroupOptions } from "./options.ts";
import type { Problems } from "./problems.ts";
import type { KafkaProducer } from "./producer.ts";
import type { Turns } from "./waiting.ts";

export interface Topic {
  readonly name: string;
  readonly subscription: Subscription;
  /** Holds the topic's partitions to its consumers' concurrency. */
  readonly turns: Turns;
}

/** What the parts of a consumer group's member share. */
export interface Group {
  readonly options: GroupOptions;
  readonly retries: MessagingSettings["kafka"];
  readonly format: Format;
  readonly topics: ReadonlyMap<string, Topic>;
  /** Where each partition ended when the application started, by topic. That is what `latest` means. */
  ends: ReadonlyMap<string, readonly bigint[]> | undefined;
  readonly producer: KafkaProducer;
  readonly dispatcher: Dispatcher;
  readonly context: ApplicationContext;
  readonly problems: Problems;
  /** Makes a client that knows the topics, and tries no call twice unless `options` say so. */
  connect(options?: Partial<ConsumerOptions<Buffer, Buffer, Buffer, Buffer>>): ConsumerClient;
}

/** The times that ask Kafka for the two ends of a partition. */
export const EARLIEST = -2n;
export const LATEST = -1n;
