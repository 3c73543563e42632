import { bootError } from "../../../src/diagnostics/boot-error.ts";
import type { Logger } from "../../../src/diagnostics/logging.ts";
import { type Shortcuts, TAKE_REPLY } from "../stand-ins/shortcuts.ts";
import { COOKIE_SPELLINGS } from "./fields.ts";
import { type FrontDoor, MEGABYTE, type ReplyBody, type ReplyHead } from "./front-door.ts";

export interface Reply extends ReplyHead {
  readonly content: string | Uint8Array | ReadableStream<Uint8Array> | null;
}

export function replyOf(response: Response & Shortcuts): Reply {
  return response[TAKE_REPLY]?.() ?? readReply(response);
}

function readReply(response: Response): Reply {
  if (typeof response.status !== "number") throw new TypeError("The route returned something other than a Response.");
  const headers: Record<string, string> = {};
  const cookies: string[] = [];
  for (const [name, value] of response.headers) {
    if (name === "set-cookie") cookies.push(value);
    // The front door frames the body itself.
    else if (name !== "transfer-encoding") headers[name] = value;
  }
  return { statusCode: response.status, headers, cookies, content: response.body };
}

/** A reply of the adapter's own. It gives no detail: that is in the log. */
export function refusal(statusCode: number, content: string, headers?: Record<string, string>): Reply {
  const standard = { "content-type": "text/plain;charset=UTF-8", "cache-control": "no-store" };
  return { statusCode, headers: { ...standard, ...headers }, cookies: [], content };
}

/** The result that makes `door` send `reply`. Throws if it could not. */
export function resultOf(door: FrontDoor, reply: Reply): object | Promise<object> {
  const { content } = reply;
  if (content === null || typeof content === "string" || content instanceof Uint8Array) {
    return pack(door, reply, content ?? "");
  }
  return collect(door, content).then((bytes) => pack(door, reply, bytes));
}

const warned = new WeakSet<Logger>();

/** Says once that cookies rest on something that AWS does not document. */
export function warnOfCookies(door: FrontDoor, { cookies }: Reply, log: Logger): void {
  if (!door.singleValued || cookies.length < 2 || warned.has(log)) return;
  warned.add(log);
  log.warn(
    `A reply sets ${cookies.length} cookies, and ${door.name} takes one value for each header. ` +
      "They were sent under different spellings of Set-Cookie, which AWS does not promise to keep apart. " +
      "On a load balancer, turn on the target group's multi-value headers.",
  );
}

/** Stops at the limit, so that an endless stream fills no memory. */
async function collect(door: FrontDoor, stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
    size += chunk.length;
    if (size > door.limit) throw tooLarge(door, `at least ${size}`);
  }
  return Buffer.concat(chunks);
}

function pack(door: FrontDoor, head: ReplyHead, content: string | Uint8Array): object {
  if (door.singleValued && head.cookies.length > COOKIE_SPELLINGS) {
    throw bootError(
      "EB_REPLY_TOO_LARGE",
      `The reply sets ${head.cookies.length} cookies, and ${door.name} can be given ${COOKIE_SPELLINGS}.`,
      "Set fewer.",
    );
  }
  const body = encode(content, head);
  const result = door.write(head, body);
  // JSON takes at most six bytes for a character, so most replies need no measuring.
  if (body.body.length * 6 < door.limit / 2) return result;
  const size = Buffer.byteLength(JSON.stringify(result));
  if (size > door.limit) throw tooLarge(door, size);
  return result;
}

/** The bytes decide, not the content type. Text stays text, since a REST API decodes base64 only if set up to. */
function encode(content: string | Uint8Array, { headers }: ReplyHead): ReplyBody {
  const isEncoded = !!headers["content-encoding"];
  if (typeof content === "string" && !isEncoded && !content.includes("\0"))
    return { body: content, isBase64Encoded: false };
  const bytes = Buffer.from(content);
  const text = isEncoded || bytes.includes(0) ? undefined : textOf(bytes);
  return { body: text ?? bytes.toString("base64"), isBase64Encoded: text === undefined };
}

/** Nothing unless the bytes are UTF-8. Not by `isUtf8`, since every cold start would pay for importing it. */
function textOf(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return !text.includes("\ufffd") || bytes.equals(Buffer.from(text)) ? text : undefined;
}

function tooLarge({ name, limit }: FrontDoor, size: number | string): Error {
  return bootError(
    "EB_REPLY_TOO_LARGE",
    `The reply takes ${size} bytes as a Lambda result, and the limit behind ${name} is ${limit / MEGABYTE} MB.`,
    "Send less, compress it, redirect to S3, or stream it through a Function URL. Base64 adds a third to binary data.",
    { limit },
  );
}
