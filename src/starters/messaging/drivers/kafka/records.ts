import { isUtf8 } from "node:buffer";
import type { Received } from "../../dispatcher.ts";
import { parseJson } from "../../json.ts";
import { refusedMessage } from "../../outgoing.ts";
import type { OutgoingMessage } from "../../transport.ts";
import type { Format } from "./formats.ts";

/** What Kafka stores of a message. */
export interface Payload {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  /** A name may come twice. */
  readonly headers: readonly (readonly [name: Buffer, value: Buffer | null])[];
}

/** A message as a fetch or a Lambda event has it. */
export interface KafkaRecord extends Payload {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
}

export function toPayload({ json, group, key = group, headers = {} }: OutgoingMessage, format: Format): Payload {
  return {
    key: key === undefined ? null : Buffer.from(format.key === "json" ? JSON.stringify(key) : key),
    // As Spring writes null: a tombstone, which deletes its key from a compacted topic.
    value: json === "null" ? null : Buffer.from(format.value === "text" && json[0] === '"' ? JSON.parse(json) : json),
    headers: toHeaders(headers),
  };
}

export function toHeaders(headers: Readonly<Record<string, string | number>>): Payload["headers"] {
  return Object.entries(headers).map(([name, value]) => [Buffer.from(name), Buffer.from(String(value))]);
}

export function toReceived(queue: string, record: KafkaRecord, attempts: number, format: Format): Received {
  const { topic, partition, offset, timestamp, key, value } = record;
  const headers = record.headers.length > 0 ? textsOf(record.headers) : {};
  return {
    id: `${topic}-${partition}@${offset}`,
    attempts,
    timestamp: new Date(timestamp),
    extras: { key: key ? keyOf(key.toString(), format) : undefined, headers, partition, offset },
    parse: () => (value ? bodyOf(queue, value, format) : null),
  };
}

function textsOf(headers: Payload["headers"]): Record<string, string> {
  return Object.fromEntries(headers.map(([name, bytes]) => [name.toString(), bytes?.toString() ?? ""]));
}

function keyOf(text: string, format: Format): string {
  return format.key === "json" && text[0] === '"' ? (parsedOr(text) as string) : text;
}

function bodyOf(queue: string, value: Buffer, format: Format): unknown {
  const text = value.toString();
  // Decoding leaves this character for each bad byte, and looking for it is quicker than checking the bytes.
  if (text.includes("\ufffd") && !isUtf8(value)) {
    throw refusedMessage(queue, "is not UTF-8", "Have its producer send JSON or text.");
  }
  if (format.value === "json") return parseJson(queue, text);
  // Many services write their JSON by hand and send it as a string.
  return /^\s*[{[]/.test(text) ? parsedOr(text) : text;
}

function parsedOr(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
