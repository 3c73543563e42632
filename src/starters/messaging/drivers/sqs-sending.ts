import { delayInSeconds, type Limits, toBatches } from "../limits.ts";
import { refusedMessage } from "../outgoing.ts";
import type { OutgoingMessage } from "../transport.ts";
import type { SqsClient } from "./sqs-client.ts";

/** A queue may be set to take less than 1 MiB, so batches stay at the size that was long the limit. */
const LIMITS: Limits = {
  broker: "SQS",
  messageBytes: 2 ** 20,
  batchBytes: 2 ** 18,
  batchLength: 10,
  delaySeconds: 900,
  carries: ["headers"],
};
const MOST_ATTRIBUTES = 10;

export async function sendToSqs(sqs: SqsClient, queue: string, messages: readonly OutgoingMessage[]): Promise<void> {
  const batches = toBatches(queue, messages.map(escapeForSqs), LIMITS);
  for (const { headers = {} } of messages) checkHeaders(queue, Object.entries(headers));
  const isFifo = await sqs.isFifo(queue);
  if (isFifo && messages.some(({ delay }) => delay)) {
    throw refusedMessage(queue, "has a delay, which a FIFO queue does not take", "Set the delay on the queue.");
  }
  for (const batch of batches) {
    await sqs.callForEach(
      "SendMessageBatch",
      queue,
      batch.map((message) => toEntry(message, isFifo)),
    );
  }
}

function checkHeaders(queue: string, headers: readonly [string, string][]): void {
  const isTaken = ([name, value]: [string, string]): boolean =>
    value !== "" && name.length <= 256 && /^(?!aws\.|amazon\.)[\w-]+(\.[\w-]+)*$/i.test(name);
  if (headers.length <= MOST_ATTRIBUTES && headers.every(isTaken)) return;
  const action = `Send at most ${MOST_ATTRIBUTES}, none of them empty, with names of letters, digits, dashes, underscores and dots.`;
  throw refusedMessage(queue, "has headers that SQS does not take as attributes", action);
}

/** SQS refuses U+FFFE and U+FFFF, and some of its emulators all beyond. Escaped, the JSON means the same. */
function escapeForSqs(message: OutgoingMessage): OutgoingMessage {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16)}`;
  return { ...message, json: message.json.replace(/[\ud800-\udfff\ufffe\uffff]/g, escaped) };
}

function toEntry(message: OutgoingMessage, isFifo: boolean): object {
  const { json, delay, key, group = key || "default", deduplicationId, headers = {} } = message;
  const attributes = Object.entries(headers).map(([name, StringValue]) => [name, { DataType: "String", StringValue }]);
  const entry = {
    MessageBody: json,
    MessageAttributes: attributes.length > 0 ? Object.fromEntries(attributes) : undefined,
  };
  if (!isFifo) return { ...entry, DelaySeconds: delay === undefined ? undefined : delayInSeconds(message) };
  // Two equal bodies are two messages, unless the sender says otherwise.
  return { ...entry, MessageGroupId: group, MessageDeduplicationId: deduplicationId ?? crypto.randomUUID() };
}
