import type { MessageBatch, Queue as Producer, Message as QueueMessage } from "@cloudflare/workers-types";
import { BootError, type Failure } from "../../../index.ts";
import { handleBatch } from "../batches.ts";
import type { Dispatcher } from "../dispatcher.ts";
import { parseJson } from "../json.ts";
import { delayInSeconds, type Limits, toBatches } from "../limits.ts";
import { type Queue, withoutFifo } from "../queues.ts";
import type { OutgoingMessage } from "../transport.ts";

/** Cloudflare counts about 100 bytes of its own with each message. */
const LIMITS: Limits = {
  broker: "Cloudflare Queues",
  messageBytes: 127_900,
  batchBytes: 246_000,
  batchLength: 100,
  delaySeconds: 24 * 3600,
};

export async function send(producer: Producer, queue: string, messages: readonly OutgoingMessage[]): Promise<void> {
  for (const batch of toBatches(queue, messages, LIMITS)) await producer.sendBatch(batch.map(toRequest));
}

export async function consume({ queue: name, messages }: MessageBatch, dispatcher: Dispatcher): Promise<void> {
  const subscriptions = dispatcher.subscriptionsNamed(name);
  await handleBatch(messages, {
    concurrency: Math.min(...subscriptions.map(({ concurrency }) => concurrency)),
    async handle(message) {
      const { id, attempts, timestamp } = message;
      let isHandled = true;
      for (const { queue } of subscriptions) {
        const parse = (): unknown => bodyOf(queue.id, message);
        if (!(await dispatcher.handle(queue.id, { id, attempts, timestamp, parse }))) isHandled = false;
      }
      if (isHandled) message.ack();
      else message.retry();
      return isHandled;
    },
  });
}

/** A consumer cannot tell a JSON string from text that holds JSON. So a string travels as such text. */
function toRequest(message: OutgoingMessage) {
  const { json } = message;
  // Without one, the queue's own delay applies.
  const delay = message.delay === undefined ? {} : { delaySeconds: delayInSeconds(message) };
  return json[0] === '"'
    ? { ...delay, contentType: "text" as const, body: json }
    : { ...delay, contentType: "json" as const, body: JSON.parse(json) };
}

function bodyOf(queue: string, { body }: QueueMessage): unknown {
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body))
    return parseJson(queue, new TextDecoder().decode(body as ArrayBuffer));
  if (typeof body !== "string") return structuredClone(body);
  try {
    return JSON.parse(body);
  } catch {
    // Another producer's plain string.
    return body;
  }
}

/** The report for a sender's binding. Its description continues a sentence, and `edgeboot check` reads its facts. */
export function missingProducer({ binding, name }: Queue): Failure {
  const entry = { binding, queue: withoutFifo(name) };
  const lines = Object.entries(entry).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return {
    code: "EB_BINDING_MISSING",
    description: `the queue producer ${JSON.stringify(binding)}, which is not bound.`,
    action: `Add to wrangler.toml (and to each [env.*] that you deploy, since bindings are not inherited):\n\n[[queues.producers]]\n${lines.join("\n")}`,
    facts: { binding, table: "queues.producers", entry },
  };
}

/** `bound` is what has the binding's name instead, if anything. */
export function refuseProducer(queue: Queue, bound: unknown): never {
  const missing = missingProducer(queue);
  if (bound === undefined || bound === null) {
    throw new BootError({ ...missing, description: `The sender of "${queue.id}" needs ${missing.description}` });
  }
  const description = `${JSON.stringify(queue.binding)} is bound, but it is not a queue producer.`;
  throw new BootError({ ...missing, description, action: `Rename the other one. ${missing.action}` });
}
