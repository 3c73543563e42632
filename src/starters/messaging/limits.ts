import { refusedMessage } from "./outgoing.ts";
import type { OutgoingMessage } from "./transport.ts";

export interface Limits {
  readonly broker: string;
  readonly messageBytes: number;
  readonly batchBytes: number;
  readonly batchLength: number;
  readonly delaySeconds: number;
  /** Whether the broker stores keys and headers, which then count towards a message's size. */
  readonly carries?: readonly ("key" | "headers")[];
}

export function delayInSeconds({ delay = 0 }: OutgoingMessage): number {
  return Math.ceil(delay / 1000);
}

/** Splits messages into the batches that a broker takes. One that it would refuse is refused before any is sent. */
export function toBatches(queue: string, messages: readonly OutgoingMessage[], limits: Limits): OutgoingMessage[][] {
  const { broker, messageBytes, delaySeconds, carries = [] } = limits;
  const batches: OutgoingMessage[][] = [];
  let room = 0;
  for (const message of messages) {
    const headers = Object.entries(message.headers ?? {}).flat();
    if (headers.length > 0 && !carries.includes("headers")) {
      throw refusedMessage(queue, `has headers, for which ${broker} has no place`, "Put them in the body.");
    }
    const key = carries.includes("key") ? (message.key ?? "") : "";
    const bytes = new TextEncoder().encode(message.json + key + headers.join("")).length;
    if (bytes > messageBytes) {
      const problem = `has ${bytes} bytes, and ${broker} takes at most ${messageBytes}`;
      throw refusedMessage(queue, problem, "Store the data elsewhere, and send its key.");
    }
    const delay = delayInSeconds(message);
    if (!(delay >= 0 && delay <= delaySeconds)) {
      const problem = `has a delay of ${message.delay} ms, and ${broker} takes ${delaySeconds ? `from 0 to ${delaySeconds} seconds` : "none"}`;
      throw refusedMessage(queue, problem, delaySeconds ? "Give a shorter delay, in milliseconds." : "Leave it out.");
    }
    if (bytes > room || batches.at(-1)?.length === limits.batchLength) {
      batches.push([]);
      room = limits.batchBytes;
    }
    batches.at(-1)?.push(message);
    room -= bytes;
  }
  return batches;
}
