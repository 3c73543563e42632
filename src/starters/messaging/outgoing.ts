import { BootError } from "../../index.ts";
import type { SendAllOptions } from "./sender.ts";
import type { OutgoingMessage } from "./transport.ts";

export function toMessage<Body>(
  queue: string,
  body: Body,
  { keyOf, ...options }: SendAllOptions<Body> = {},
): OutgoingMessage {
  const message = { ...options, json: toJson(queue, body) };
  for (const header of Object.entries(options.headers ?? {}).flat()) checkText(queue, "header", header);
  if (!keyOf && options.key === undefined) return message;
  return { ...message, key: checkText(queue, "key", keyOf ? keyOf(body) : options.key) };
}

/** A lone surrogate has no UTF-8, so two different keys would arrive as one. */
function checkText(queue: string, what: string, value: unknown): string {
  if (typeof value === "string" && !/[\ud800-\udfff]/u.test(value)) return value;
  throw refusedMessage(queue, `has a ${what} that is not text`, "Give a well-formed string, such as String(id).");
}

export function toJson(queue: string, body: unknown): string {
  let cause: unknown;
  try {
    const json: string | undefined = JSON.stringify(body);
    if (json) return json;
  } catch (error) {
    cause = error;
  }
  throw refusedMessage(queue, "cannot be written as JSON", "Send plain data: no undefined, bigint or cycle.", cause);
}

export function refusedMessage(queue: string, problem: string, action: string, cause?: unknown): BootError {
  const description = `A message for the queue ${JSON.stringify(queue)} ${problem}.`;
  return new BootError({ code: "EB_MESSAGE_INVALID", description, action, facts: { queue } }, { cause });
}
