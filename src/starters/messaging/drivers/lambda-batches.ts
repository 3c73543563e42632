import type { LambdaContext, LambdaEvents } from "../../../../adapters/lambda/index.ts";
import { BootError, type Environment } from "../../../index.ts";
import { type BatchResult, handleBatch } from "../batches.ts";
import type { Dispatcher } from "../dispatcher.ts";
import { withoutFifo } from "../queues.ts";
import { formatOf } from "./kafka/formats.ts";
import { type KafkaRecord, toReceived } from "./kafka/records.ts";
import { handleSqsBatch } from "./sqs-batches.ts";

/** Where the adapter leaves the invocation's context on an event. Reaching it so needs no request scope. */
const LAMBDA_CONTEXT = Symbol.for("edgeboot.lambdaContext");
/** How long before the function's timeout a batch ends at most, so that its result is not lost. */
const MARGIN = 1000;

interface Reporting {
  readonly reportBatchItemFailures: boolean;
}

export async function handleSqsEvent(
  event: LambdaEvents["sqs"],
  queue: string,
  dispatcher: Dispatcher,
  reporting: Reporting,
): Promise<object> {
  const messages = event.Records.map(({ messageId, body, attributes, messageAttributes }) => ({
    id: messageId,
    body,
    attributes,
    headers: Object.entries(messageAttributes ?? {}).map(([name, { stringValue }]) => [name, stringValue] as const),
  }));
  const isFifo = event.Records.some(({ eventSourceARN }) => eventSourceARN.endsWith(".fifo"));
  const result = await handleSqsBatch(dispatcher, queue, messages, { isFifo, deadline: deadlineOf(event) });
  return report(result, ({ id }) => id, queue, dispatcher, reporting);
}

export async function handleKafkaEvent(
  event: LambdaEvents["kafka"],
  queue: string,
  dispatcher: Dispatcher,
  reporting: Reporting,
  environment: Environment,
): Promise<object> {
  const subscription = dispatcher.subscriptionTo(queue);
  const format = formatOf(environment, "consumer");
  const records = Object.values(event.records)
    .flat()
    .filter(({ topic }) => topic === withoutFifo(subscription.queue.name));
  const result = await handleBatch(records, {
    concurrency: subscription.concurrency,
    laneOf: ({ partition }) => partition,
    deadline: deadlineOf(event),
    // An event does not tell how often it has come.
    handle: (record) => dispatcher.handle(queue, toReceived(queue, decode(record), 1, format)),
  });
  const identify = ({ topic, partition, offset }: EventRecord) => ({ partition: `${topic}-${partition}`, offset });
  return report(result, identify, queue, dispatcher, reporting);
}

type EventRecord = LambdaEvents["kafka"]["records"][string][number];

function decode({ topic, partition, offset, timestamp, key, value, headers }: EventRecord): KafkaRecord {
  const bytesOf = (text?: string | null) => (typeof text === "string" ? Buffer.from(text, "base64") : null);
  return {
    topic,
    partition,
    offset: Number(offset),
    timestamp: Number(timestamp),
    key: bytesOf(key),
    value: bytesOf(value),
    // Java's bytes are signed, and a buffer takes each modulo 256.
    headers: (headers ?? [])
      .flatMap((header) => Object.entries(header))
      .map(([name, bytes]) => [Buffer.from(name), bytes ? Buffer.from(bytes) : null]),
  };
}

function deadlineOf(event: object): number | undefined {
  const remaining = (event as { [LAMBDA_CONTEXT]?: LambdaContext })[LAMBDA_CONTEXT]?.getRemainingTimeInMillis?.();
  return remaining === undefined ? undefined : Date.now() + remaining - Math.min(MARGIN, remaining / 10);
}

function report<M>(
  { unhandled, isCutShort }: BatchResult<M>,
  identify: (message: M) => unknown,
  queue: string,
  { log }: Dispatcher,
  { reportBatchItemFailures }: Reporting,
): object {
  if (isCutShort) {
    const advice = "Lower the consumer's batchSize, raise its concurrency, or raise the timeout.";
    log.warn(`The function's timeout came near, so ${unhandled.length} of a batch come again. ${advice}`, { queue });
  }
  // A trigger that does not read the list of failures counts the whole batch as done, unless the function throws.
  if (unhandled.length > 0 && !reportBatchItemFailures) {
    throw new BootError({
      code: "EB_BATCH_FAILED",
      description: `${unhandled.length} of a batch from the queue "${queue}" were not handled, so all of it comes again.`,
      action: "See the consumer's errors above. With ReportBatchItemFailures on the trigger, only those would.",
    });
  }
  return { batchItemFailures: unhandled.map((message) => ({ itemIdentifier: identify(message) })) };
}
