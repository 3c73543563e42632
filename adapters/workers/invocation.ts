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
  const answer = async (): Promise<Awaited<T>> => {
    const value = await work(invocation);
    if (!(value instanceof Response) || isComplete(value, invocation, context)) return value;
    return (await (await loadBodies()).holdForBody(value, invocation)) as Awaited<T>;
  };
  const end = (): Promise<void> => invocation.end();
  // Both begin inside the invocation, so that it is entered only once.
  const { result, ended } = invocation.run(() => {
    const result = answer();
    return { result, ended: result.then(end, end) };
  });
  // Up front: when a client hangs up, Workers drops everything that `waitUntil` does not hold.
  waitUntil(ended);
  return result;
}

function isComplete(reply: Response, { completeReply }: ActiveInvocation, { requests }: Context): boolean {
  // Middleware that sets a header makes a new reply with the same body.
  if (reply === completeReply || !reply.body || reply.body === completeReply?.body) return true;
  // A body of known length nearly always is, and without a request scope only the close of a replaced context would
  // wait for it.
  return !requests.storage && lengthOf(reply.body) > 0;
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
