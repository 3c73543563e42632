import { type BatchResult, handleBatch } from "../batches.ts";
import type { Dispatcher, Received } from "../dispatcher.ts";
import { parseJson } from "../json.ts";

/** What Lambda's records and ReceiveMessage's messages have in common. */
export interface SqsMessage {
  readonly id: string;
  readonly body: string;
  readonly attributes?: {
    readonly ApproximateReceiveCount?: string;
    readonly SentTimestamp?: string;
    readonly MessageGroupId?: string;
  };
  /** Its own attributes. A binary one has no text. */
  readonly headers: readonly (readonly [name: string, text: string | undefined])[];
}

/** On a FIFO queue a failure holds back the rest of its own group, and no other. */
export function handleSqsBatch<M extends SqsMessage>(
  dispatcher: Dispatcher,
  queue: string,
  messages: readonly M[],
  { isFifo, deadline }: { readonly isFifo: boolean; readonly deadline?: number },
): Promise<BatchResult<M>> {
  return handleBatch(messages, {
    concurrency: dispatcher.subscriptionTo(queue).concurrency,
    laneOf: isFifo ? ({ attributes }) => attributes?.MessageGroupId : undefined,
    deadline,
    handle: (message) => dispatcher.handle(queue, toReceived(queue, message)),
  });
}

function toReceived(queue: string, { id, body, attributes, headers }: SqsMessage): Received {
  const texts = headers.filter((header): header is [string, string] => typeof header[1] === "string");
  return {
    id,
    attempts: Number(attributes?.ApproximateReceiveCount ?? 1),
    timestamp: new Date(Number(attributes?.SentTimestamp ?? Date.now())),
    extras: texts.length > 0 ? { headers: Object.fromEntries(texts) } : undefined,
    parse: () => parseJson(queue, body),
  };
}
