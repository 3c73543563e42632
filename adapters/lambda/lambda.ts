import type { Application } from "../../src/application/application.ts";
import { CachedContext } from "../../src/application/cached-context.ts";
import type { LambdaContext } from "./event-types.ts";
import { frontDoorOf } from "./http/recognize.ts";
import { ReloadingContext } from "./reloading-context.ts";
import { Sandbox, type SharedContextClass } from "./sandbox.ts";
import { serveEvent, serveHttp } from "./serve.ts";
import { streamingHandlerOf } from "./streaming.ts";

export interface LambdaOptions {
  /** Streams replies, for a Function URL or a REST API that is set to that mode. */
  readonly streaming?: boolean;
}

interface Initializing {
  /** Await it at the top level to keep the start in Lambda's init phase. It never rejects. */
  readonly initialized: Promise<void>;
}

/** What a function's module exports. */
export interface LambdaFunction extends Initializing {
  (event: unknown, context?: LambdaContext): Promise<unknown>;
}

/** The same with `streaming`. Only Lambda's runtime can call it. */
export interface StreamingLambdaFunction extends Initializing {
  (event: unknown, stream: unknown, context: LambdaContext): Promise<void>;
}

/** A module may export an application both ways, and the two handlers then share one context. */
const unpaired = new WeakMap<Application, { readonly sandbox: Sandbox; readonly streaming: boolean }>();

/**
 * Serves an application on AWS Lambda. It begins to start at once, and the sandbox keeps its context.
 *
 * @example
 * export const handler = lambda(app);
 * await handler.initialized;
 */
export function lambda(app: Application, options?: { readonly streaming?: false }): LambdaFunction;
export function lambda(app: Application, options: { readonly streaming: true }): StreamingLambdaFunction;
export function lambda(app: Application, options?: LambdaOptions): LambdaFunction | StreamingLambdaFunction;
export function lambda(app: Application, options?: LambdaOptions): Initializing {
  return functionOf(app, ReloadingContext, options);
}

/** For a bundle that imports nothing from AWS. It is one file, so even code that never runs would slow its start. */
export function lambdaWithoutImports(app: Application, options?: LambdaOptions): Initializing {
  return functionOf(app, CachedContext, options);
}

function functionOf(
  app: Application,
  Shared: SharedContextClass,
  { streaming = false }: LambdaOptions = {},
): Initializing {
  const other = unpaired.get(app);
  const sandbox = other && other.streaming !== streaming ? other.sandbox : new Sandbox(app, Shared);
  if (sandbox === other?.sandbox) unpaired.delete(app);
  else unpaired.set(app, { sandbox, streaming });
  const handler = streaming ? streamingHandlerOf(sandbox) : handlerOf(sandbox);
  return Object.assign(handler, { initialized: sandbox.initialized });
}

function handlerOf(sandbox: Sandbox) {
  // Node 24 refuses a handler that declares a third parameter.
  return async (event: unknown, lambdaContext: LambdaContext): Promise<unknown> => {
    const door = frontDoorOf(event);
    return door ? serveHttp(sandbox, { door, event, lambdaContext }) : serveEvent(sandbox, event, lambdaContext);
  };
}
