import { setTimeout as sleep } from "node:timers/promises";
import type { ApplicationContext, BootError, Lifecycle, Logger } from "../../../index.ts";
import type { Dispatcher } from "../dispatcher.ts";
import type { MessagingSettings } from "../settings.ts";
import { handleSqsBatch, type SqsMessage } from "./sqs-batches.ts";
import type { SqsClient } from "./sqs-client.ts";

const MOST_RECEIVED = 10;
const WAIT_SECONDS = 20;
const LONGEST_BACKOFF = 10_000;

interface Poller {
  readonly queue: string;
  readonly visibilitySeconds: number;
  readonly signal: AbortSignal;
  readonly sqs: SqsClient;
  readonly dispatcher: Dispatcher;
  readonly context: ApplicationContext;
  readonly log: Logger;
}

interface Polled extends SqsMessage {
  readonly receipt: string;
}

export function pollSqs(
  sqs: SqsClient,
  dispatcher: Dispatcher,
  { concurrency, visibilityTimeout }: MessagingSettings["sqs"],
  context: ApplicationContext,
): Lifecycle {
  const { queues, log } = dispatcher;
  const visibilitySeconds = Math.max(Math.ceil(visibilityTimeout / 1000), 1);
  let stopping: AbortController | undefined;
  let loops: Promise<void>[] = [];
  return {
    keepsAlive: queues.length > 0,
    async start() {
      await Promise.all(queues.map((queue) => checkQueue(sqs, queue)));
      stopping = new AbortController();
      const shared = { visibilitySeconds, signal: stopping.signal, sqs, dispatcher, context, log };
      loops = queues.flatMap((queue) => Array.from({ length: concurrency }, () => poll({ ...shared, queue })));
    },
    /** The batches in hand are finished and acknowledged. */
    stop() {
      stopping?.abort();
      return Promise.all(loops);
    },
  };
}

/** A wrong name or URL, or missing or wrong credentials, fail the start instead of filling the log for ever. */
async function checkQueue(sqs: SqsClient, queue: string): Promise<void> {
  await sqs.urlOf(queue);
  await sqs.probe(queue).catch((error: BootError) => {
    const status = Number(error.facts?.status);
    // Polling outlasts an outage, and needs no permission for this call.
    const isRefused =
      status >= 400 && status < 500 && status !== 429 && !/AccessDenied|throttl/i.test(error.description);
    if (isRefused || error.code === "EB_SQS_UNCONFIGURED") throw error;
  });
}

async function poll(poller: Poller): Promise<void> {
  const { queue, signal, log } = poller;
  for (let failures = 0; !signal.aborted; ) {
    try {
      const messages = await receive(poller);
      if (messages.length) await handleBatch(poller, messages);
      failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      log.warn(`Polling the queue "${queue}" failed, and goes on`, { queue, error });
      await sleep(Math.min(100 * 2 ** failures++, LONGEST_BACKOFF), undefined, { signal }).catch(() => {});
    }
  }
}

interface Reply {
  readonly Messages?: readonly {
    readonly MessageId: string;
    readonly ReceiptHandle: string;
    readonly Body: string;
    readonly Attributes?: object;
    readonly MessageAttributes?: Readonly<Record<string, { readonly StringValue?: string }>>;
  }[];
}

async function receive({ sqs, queue, signal, visibilitySeconds, dispatcher }: Poller): Promise<Polled[]> {
  const input = {
    MaxNumberOfMessages: Math.min(dispatcher.subscriptionTo(queue).batchSize ?? MOST_RECEIVED, MOST_RECEIVED),
    WaitTimeSeconds: WAIT_SECONDS,
    VisibilityTimeout: visibilitySeconds,
    MessageSystemAttributeNames: ["ApproximateReceiveCount", "SentTimestamp", "MessageGroupId"],
    MessageAttributeNames: ["All"],
  };
  const { Messages = [] } = await sqs.call<Reply>("ReceiveMessage", queue, input, {
    signal,
    wait: WAIT_SECONDS * 1000,
  });
  return Messages.map(({ MessageId, ReceiptHandle, Body, Attributes, MessageAttributes = {} }) => ({
    id: MessageId,
    receipt: ReceiptHandle,
    body: Body,
    attributes: Attributes,
    headers: Object.entries(MessageAttributes).map(([name, { StringValue }]) => [name, StringValue]),
  }));
}

async function handleBatch(poller: Poller, messages: readonly Polled[]): Promise<void> {
  const { sqs, queue, dispatcher, context, log, visibilitySeconds } = poller;
  const isFifo = await sqs.isFifo(queue);
  const tell = (action: string, about: readonly Polled[], fields?: object): Promise<void> =>
    sqs
      .callForEach(
        action,
        queue,
        about.map(({ receipt }) => ({ ReceiptHandle: receipt, ...fields })),
      )
      .catch((error) => log.warn(`Messages of the queue "${queue}" may be delivered again`, { queue, error }));

  // A slow batch must not be handed to another poller meanwhile.
  const extend = () => tell("ChangeMessageVisibilityBatch", messages, { VisibilityTimeout: visibilitySeconds });
  const heartbeat = setInterval(extend, (visibilitySeconds * 1000) / 3);
  const { unhandled } = await context
    .invoke(() => handleSqsBatch(dispatcher, queue, messages, { isFifo }), { event: messages })
    .finally(() => clearInterval(heartbeat));
  await tell(
    "DeleteMessageBatch",
    messages.filter((message) => !unhandled.includes(message)),
  );
}
