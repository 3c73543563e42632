import { withTrueEncoding } from "../../adapters/process/true-encoding.ts";
import type { Context } from "../context/context.ts";
import { PendingWork } from "../support/promises.ts";
import { fetchHandlerOf } from "../web/fetch-handler.ts";
import { withLength } from "./content-length.ts";

/** So many chunks are read ahead, so that a request ends even if the test never reads its body. */
const READ_AHEAD = 1024;

/** Calls a context's routes as a platform would, with no socket. */
export class Requests {
  readonly #context: Context;
  readonly #running = new PendingWork();
  readonly #closing = new AbortController();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Takes a path, or whatever `fetch` takes. */
  async fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    const request = new Request(input instanceof Request ? input : new URL(input, "http://localhost"), init);
    const framing = request.body ? withLength(request, init?.body) : undefined;
    // So that `idle` knows of a request that was not awaited.
    const reply = framing ? framing.then((framed) => this.#send(framed)) : this.#send(request);
    this.#running.add(reply);
    return reply;
  }

  #send(request: Request): Promise<Response> {
    const context = this.#context;
    const executionContext = {
      waitUntil: (work: Promise<unknown>) => context.waitUntil(work, invocation),
      passThroughOnException() {},
      props: {},
      exports: {},
    };
    const invocation = context.requests.begin({ request, platformContext: executionContext });
    const reply = invocation.run(async () => {
      const answer = await fetchHandlerOf(context).fetch(request, context.options.platform.env, executionContext);
      const response = await withTrueEncoding(answer);
      if (!response.body) return response;
      const { readable, writable } = new TransformStream({}, {}, { highWaterMark: READ_AHEAD });
      invocation.hold(response.body.pipeTo(writable, { signal: this.#closing.signal }));
      return new Response(readable, response);
    });
    invocation.hold(reply);
    this.#running.add(invocation.end());
    return reply;
  }

  async idle(): Promise<void> {
    await this.#running.drain();
  }

  /** Ends the streams that are still open, as a client that leaves would. */
  hangUp(): void {
    this.#closing.abort();
  }
}
