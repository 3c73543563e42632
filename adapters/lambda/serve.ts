import type { ReadyContext, Unavailable } from "../../src/application/cached-context.ts";
import type { Context } from "../../src/context/context.ts";
import { isPromise, type MaybePromise } from "../../src/support/promises.ts";
import { fetchHandlerOf } from "../../src/web/fetch-handler.ts";
import { onceFetched } from "../process/true-encoding.ts";
import { dispatch } from "./dispatch.ts";
import type { LambdaContext } from "./event-types.ts";
import type { FrontDoor, HttpCall } from "./http/front-door.ts";
import { type Reply, refusal, replyOf, resultOf, warnOfCookies } from "./http/reply.ts";
import { isUnsupported, requestOf } from "./http/request.ts";
import { LambdaInvocation } from "./invocation.ts";
import type { Sandbox } from "./sandbox.ts";

/**
 * What a route finds in `c.env` on Lambda.
 *
 * @example
 * new Hono<{ Bindings: LambdaBindings }>().get("/ip", (c) => c.text(c.env.clientAddress ?? "unknown"));
 */
export interface LambdaBindings<Event = unknown> {
  /** As the front door sent it, with what an authorizer added. */
  readonly event: Event;
  readonly lambdaContext: LambdaContext;
  /** Lambda's id for the invocation, which its own log lines have too. */
  readonly requestId: string;
  /** The address that connected to the front door. */
  readonly clientAddress: string | undefined;
}

/** An HTTP event, and how its reply leaves. */
export interface Exchange {
  readonly door: FrontDoor<unknown>;
  readonly event: unknown;
  readonly lambdaContext: LambdaContext;
  /** Streams the reply. Without it, the reply is the function's result. */
  readonly send?: (reply: Reply) => Promise<void>;
}

export function serveHttp(sandbox: Sandbox, exchange: Exchange): MaybePromise<unknown> {
  const { warm } = sandbox;
  if (warm) return answer(sandbox, warm, exchange);
  return sandbox.whenReady(
    (ready) => answer(sandbox, ready, exchange),
    ({ retryAfterSeconds }) =>
      refuse(exchange, refusal(503, "Service Unavailable", { "retry-after": String(retryAfterSeconds) })),
  );
}

export function serveEvent(sandbox: Sandbox, event: unknown, lambdaContext: LambdaContext): Promise<unknown> {
  const handle = (ready: ReadyContext): Promise<unknown> => {
    const invocation = new LambdaInvocation(sandbox, ready, event, lambdaContext);
    return invocation.run(() => dispatch(ready.context, event, lambdaContext)).finally(() => invocation.end());
  };
  // Only a throw makes the platform retry.
  return sandbox.whenReady(handle, ({ error }: Unavailable) => Promise.reject(error));
}

/** It makes no promise unless the route, the body or background work does. */
function answer(sandbox: Sandbox, ready: ReadyContext, exchange: Exchange): MaybePromise<unknown> {
  const { door, event, lambdaContext } = exchange;
  const call = door.read(event);
  if (isUnsupported(call.method)) return refuse(exchange, refusal(501, "Not Implemented"));
  const request = requestOf(call);
  const env = { event, lambdaContext, requestId: lambdaContext?.awsRequestId, clientAddress: call.clientAddress };
  const invocation = new LambdaInvocation(sandbox, ready, event, lambdaContext, request);
  const { context } = ready;

  const result = invocation.run(() =>
    attempt(
      () => onceFetched(fetchHandlerOf(context).fetch(request, env satisfies LambdaBindings, invocation)),
      (response) => deliver(exchange, replyOf(response), context, call),
      (error) => {
        context.logFailure("A request failed", error, { method: call.method, path: call.path });
        return refuse(exchange, refusal(500, "Internal Server Error"));
      },
    ),
  );
  if (isPromise(result)) return Promise.resolve(result).finally(() => invocation.end());
  return invocation.end()?.then(() => result) ?? result;
}

function deliver(exchange: Exchange, reply: Reply, context: Context, call: HttpCall): MaybePromise<unknown> {
  const { door, send } = exchange;
  warnOfCookies(door, reply, context.log);
  return attempt(
    () => (send ? send(reply) : resultOf(door, reply)),
    (result) => result,
    (error) => {
      context.logFailure("A reply could not be sent", error, { method: call.method, path: call.path });
      // Once the status has left, only an error tells Lambda that the body is cut short.
      return send ? Promise.reject(error) : refuse(exchange, refusal(502, "Bad Gateway"));
    },
  );
}

function refuse({ door, send }: Exchange, reply: Reply): MaybePromise<unknown> {
  return send ? send(reply) : resultOf(door, reply);
}

/** As `then` with two callbacks, but synchronous for as long as `work` is. `fail` also gets what `next` throws. */
function attempt<T>(
  work: () => MaybePromise<T>,
  next: (value: T) => unknown,
  fail: (error: unknown) => unknown,
): unknown {
  try {
    const value = work();
    return isPromise(value) ? value.then((settled) => attempt(() => settled, next, fail), fail) : next(value);
  } catch (error) {
    return fail(error);
  }
}
