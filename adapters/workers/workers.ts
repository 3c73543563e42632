import type { ExecutionContext } from "hono";
import type { Application } from "../../src/application/application.ts";
import type { ReadyContext, Unavailable } from "../../src/application/cached-context.ts";
import { outlineOf } from "../../src/application/plan/choice.ts";
import type { Variables } from "../../src/environment/variables.ts";
import { lazily } from "../../src/support/lazily.ts";
import { fetchHandlerOf, serviceUnavailable } from "../../src/web/fetch-handler.ts";
import type { WorkerEvents } from "./events.ts";
import { cacheOf, workersHost } from "./host.ts";
import { invokeHandler, type WorkerContext } from "./invocation.ts";

const loadDispatcher = lazily(() => import("../../src/application/dispatch-event.ts"));

/** A Worker's default export. */
export type WorkerHandlers = {
  fetch(request: Request, env: object, ctx: WorkerContext): Response | Promise<Response>;
} & {
  [Kind in keyof WorkerEvents]: (event: unknown, env: object, ctx: WorkerContext) => Promise<void>;
};

/**
 * Serves an application on Cloudflare Workers. It starts in the first invocation, and the isolate keeps its context.
 *
 * @example
 * export default workers(app);
 */
export function workers(app: Application): WorkerHandlers {
  const cache = cacheOf(app, true);
  // Now, because loading does not count against the CPU time of the first request.
  outlineOf(app.options, workersHost);

  const eventsOf = (kind: keyof WorkerEvents) => async (event: unknown, env: object, ctx: WorkerContext) => {
    const { dispatchEvent } = await loadDispatcher();
    const dispatch = ({ context }: ReadyContext): Promise<unknown> =>
      invokeHandler(context, ctx, { event }, () => dispatchEvent(context, kind, event));
    await cache.whenReady(env as Variables, ctx.waitUntil.bind(ctx), dispatch, rethrow);
  };

  return {
    fetch(request, env, ctx) {
      const warm = cache.warm(env as Variables);
      if (warm) return serve(warm, request, env, ctx);
      const waitUntil = ctx.waitUntil.bind(ctx);
      return cache.whenReady(
        env as Variables,
        waitUntil,
        (ready) => serve(ready, request, env, ctx),
        serviceUnavailable,
      );
    },
    scheduled: eventsOf("scheduled"),
    queue: eventsOf("queue"),
    email: eventsOf("email"),
    tail: eventsOf("tail"),
  };
}

function serve(
  { context, tracked }: ReadyContext,
  request: Request,
  env: object,
  ctx: WorkerContext,
): Response | Promise<Response> {
  const handler = fetchHandlerOf(context);
  if (!tracked) return handler.fetch(request, env, ctx as ExecutionContext);
  return invokeHandler(context, ctx, { request }, () => handler.fetch(request, env, ctx as ExecutionContext));
}

/** Only a throw makes the platform retry. */
export function rethrow({ error }: Unavailable): never {
  throw error;
}
