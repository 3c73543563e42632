import type { Context } from "hono";
import { parseAccept } from "hono/utils/accept";
import type { BeanDefinition } from "../../beans/definition.ts";
import { type Context as ApplicationContext, CONTEXT } from "../../context/context.ts";
import { property } from "../../context/properties.ts";
import { duration } from "../../environment/binding/scalars.ts";
import { endsWithin } from "../../support/promises.ts";
import { Problem } from "../errors/problem.ts";
import { requestFacts, requestId } from "../request/request-id.ts";
import { FORMATS, type StreamFormat } from "./stream-formats.ts";

/** Sends items as they come. */
export interface Streams {
  /** As server-sent events, NDJSON or a JSON array, by `Accept`. The iterator is closed when the client leaves. */
  send(c: Context, items: AsyncIterable<unknown>): Promise<Response>;
}

/** So long the headers wait for the first item, so that an early error still gets its own status. */
const FIRST_ITEM_WAIT = 1000;
/** So long an invocation is kept alive for an iterator to close. */
const CLOSING_WAIT = 5000;

/**
 * Injects what streams an async iterable from a plain route. A controller just returns one.
 *
 * @example
 * routes("ticks", { inject: [Streams], create: (streams) => new Hono().get("/ticks", (c) => streams.send(c, ticks())) });
 */
export const Streams: BeanDefinition<Streams> = {
  kind: "bean",
  name: "streams",
  anonymous: true,
  destroy: false,
  inject: [CONTEXT, property("server.sse.heartbeat", duration("15s"))],
  create: (context: ApplicationContext, heartbeat: number): Streams => ({
    send: (c, items) =>
      send(c, items, heartbeat, (error) => context.logFailure("A stream failed", error, requestFacts(c))),
  }),
};

async function send(
  c: Context,
  items: AsyncIterable<unknown>,
  heartbeat: number,
  log: (error: unknown) => void,
): Promise<Response> {
  const iterator = items[Symbol.asyncIterator]();
  const { signal } = c.req.raw;
  let stopped = false;
  const stop = (): void => {
    if (stopped) return;
    stopped = true;
    signal.removeEventListener("abort", stop);
    // A generator ends only at its next `yield`, and Workers would drop it before its `finally` had run.
    keepAlive(c, endsWithin(Promise.resolve(iterator.return?.()).catch(log), CLOSING_WAIT));
  };

  const format = negotiate(c.req.header("Accept"));
  // Hono drops the body of a HEAD request unread.
  if (!format || c.req.method === "HEAD" || signal.aborted) stop();
  c.header("Vary", "Accept", { append: true });
  if (!format) throw new Problem(406, { detail: `Accept one of ${FORMATS.map(({ type }) => type).join(", ")}.` });
  // `no-transform` keeps compression from holding items back.
  const headers = { "Content-Type": format.type, "Cache-Control": "no-cache, no-transform", "X-Accel-Buffering": "no" };
  if (stopped) return c.newResponse(null, { headers });

  signal.addEventListener("abort", stop);
  let next: Promise<IteratorResult<unknown>> | undefined = iterator.next();
  let isQuiet = !(await endsWithin(next, FIRST_ITEM_WAIT));
  let count = 0;
  const encoder = new TextEncoder();

  /** The next text to write, and whether it is the last. */
  const advance = async (): Promise<[text: string, last?: boolean]> => {
    next ??= iterator.next();
    // A comment sends the headers on their way, keeps proxies from hanging up, and finds out if the client has.
    if (format.comment && (isQuiet || (heartbeat > 0 && !(await endsWithin(next, heartbeat))))) {
      isQuiet = false;
      return [format.comment];
    }
    const { done, value } = await next;
    next = undefined;
    return done ? [format.end?.(count) ?? "", true] : [format.item(value, count++)];
  };

  let cancelled = false;
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const [text, last] = await advance().catch((error): [string | undefined, true] => {
        // Work that was given the request's signal ends by throwing.
        if (!(stopped && error?.name === "AbortError")) log(error);
        return [format.failure?.(requestId(c)), true];
      });
      if (last) stop();
      if (cancelled) return;
      // Where the format has no way to say so, a broken connection tells the client that items are missing.
      if (text === undefined) return controller.error(new Error("The stream failed"));
      if (text) controller.enqueue(encoder.encode(text));
      if (last) controller.close();
    },
    cancel() {
      cancelled = true;
      stop();
    },
  };
  return c.newResponse(new ReadableStream(source, { highWaterMark: 0 }), { headers });
}

function keepAlive(c: Context, work: Promise<unknown>): void {
  try {
    c.executionCtx.waitUntil(work);
  } catch {
    // Hono throws where the dispatcher was given no execution context, and there nothing ends the work early.
  }
}

function negotiate(header: string | undefined): StreamFormat | undefined {
  const ranges = parseAccept(header || "*/*").map(({ type, q }) => ({ type: type.toLowerCase(), q }));
  const offers = FORMATS.flatMap((format) => {
    // The most exact range decides a format's quality, and exactness breaks a tie.
    const names = [format.type, format.type.replace(/\/.*/, "/*"), "*/*"];
    const [offer] = names.flatMap((name, vagueness) =>
      ranges.filter(({ type }) => type === name).map(({ q }) => ({ format, q, vagueness })),
    );
    return offer?.q ? offer : [];
  });
  return offers.sort((a, b) => b.q - a.q || a.vagueness - b.vagueness)[0]?.format;
}
