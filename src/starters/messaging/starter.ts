import { drivers } from "#drivers/messaging";
import { autoConfiguration } from "../../index.ts";
import { dispatcher } from "./message-dispatcher.ts";

/**
 * Connects senders and consumers to Cloudflare Queues, to SQS, to Kafka, or to a queue in memory.
 *
 * @example
 * application({ name: "shop", beans: [countClicks], starters: [messaging] });
 */
export const messaging = autoConfiguration("messaging", { beans: [dispatcher, ...drivers] });
