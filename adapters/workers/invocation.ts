import type { Context } from "../../src/context/context.ts";
import type { ActiveInvocation, InvocationInput } from "../../src/context/request-scope.ts";
import { lazily } from "../../src/support/lazily.ts";
import { lengthOf } from "./stream-facts.ts";

const loadBodies = lazily(() => import("./reply-body.ts"));

/** A handler's `ctx`, or a Durable Object's state. */
export interface WorkerContext {
  waitUntil(work: Promise<unknown>): void;
}

/**
 * Runs `work` as one invocation, which ends after its result, the body of a `Response` and the background work have.
 * The caller gets the result without waiting for that end.
 */
export function invoke<T>(
  context: Context,
  ctx: WorkerContext,
  input: InvocationInput,
  work: (invocation: ActiveInvocation) => T,
): Promise<Awaited<T>> {
  // Taken before `work` can redirect it.
  const waitUntil = ctx.waitUntil.bind(ctx);
  const invocation = context.requests.begin({ ...input, platformContext: ctx });
  const result = invocation.run(async (): Promise<Awaited<T>> => {
    const value = await work(invocation);
    if (!(value instanceof Response) || !value.body) return value;
    // A body of known length is nearly always complete, and without a request scope only the close of a replaced
    // context would wait for it.
    if (!context.requests.storage && lengthOf(value.body)) return value;
    return (await (await loadBodies()).holdForBody(value, invocation)) as Awaited<T>;
  });
  invocation.hold(result);
  // Up front: when a client hangs up, Workers drops everything that `waitUntil` does not hold.
  waitUntil(invocation.end());
  return result;
}

/** As `invoke`, for a `ctx` that belongs to this invocation alone: what is passed to its `waitUntil` counts too. */
export function invokeHandler<T>(
  context: Context,
  ctx: WorkerContext,
  input: InvocationInput,
  work: () => T,
): Promise<Awaited<T>> {
  return invoke(context, ctx, input, (invocation) => {
    const waitUntil = ctx.waitUntil.bind(ctx);
    // Changed in place, since its other members work only on the object itself.
    ctx.waitUntil = (background) => {
      invocation.hold(background);
      waitUntil(background);
    };
    return work();
  });
}
