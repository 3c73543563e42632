import { type Context, type ExecutionContext, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { causeChain, messageOf, stackOf } from "../../diagnostics/boot-error.ts";
import type { Dispatching } from "../dispatcher.ts";
import { requestFacts, requestId } from "../request/request-id.ts";
import { excessOf } from "../request/watched-body.ts";
import { Problem } from "./problem.ts";

/** They describe the response that failed, and Hono would put them on that of the error. */
const STALE_HEADERS = ["Content-Length", "Content-Encoding", "Content-Disposition", "Cache-Control", "ETag"];

/** The exception handlers in order, and then problem details. */
export async function answerError(dispatching: Dispatching, thrown: Error, c: Context): Promise<Response> {
  const { context, exceptionHandlers } = dispatching;
  const log = async (message: string, error: unknown): Promise<void> => {
    await (await import("../../context/learn-secrets.ts")).learnAllSecrets(context);
    context.logFailure(message, error, requestFacts(c));
  };
  const excess = excessOf(c.req.raw);
  // The rest of that body is still on its way, so the connection cannot carry another request.
  if (excess) c.header("Connection", "close");
  let error: unknown = excess ?? (await malformedBody(thrown, c)) ?? thrown;
  let logged: unknown = thrown;
  for (const name of STALE_HEADERS) c.header(name, undefined);
  try {
    for (const handle of exceptionHandlers) {
      const response = await handle(error as Error, c);
      if (response) return response;
    }
  } catch (failure) {
    // A handler may translate the error into an HTTP one. If it just broke, the log needs both errors.
    if (!isHttpException(failure)) {
      await log("An exception handler failed on this error", thrown);
      logged = failure;
    }
    error = failure;
  }

  const isOurFault = !isHttpException(error) || error.status >= 500;
  if (isOurFault) await log("A request failed", logged);
  const problem = isHttpException(error) ? asProblem(error) : internalError(dispatching, error);
  const defaults = { instance: new URL(c.req.url).pathname, requestId: isOurFault ? requestId(c) : undefined };
  const response = (problem as Problem).getResponse(defaults);
  return c.newResponse(response.body, response);
}

/** Answers what was thrown past the root's own error handler. */
export function answerEscaped(
  dispatching: Dispatching,
  thrown: unknown,
  request: Request,
  env?: object,
  ctx?: ExecutionContext,
): Response | Promise<Response> {
  const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown), { cause: thrown });
  return new Hono().all("*", (c) => answerError(dispatching, error, c)).fetch(request, env, ctx);
}

function internalError({ context, settings }: Dispatching, error: unknown): Problem {
  const shown = (setting: string, text: string): string | undefined =>
    setting === "always" || setting === "true" ? context.options.logging.masker.mask(text) : undefined;
  return new Problem(500, {
    detail: shown(settings.error.includeMessage, messageOf(error)),
    trace: shown(settings.error.includeStacktrace, causeChain(error).map(stackOf).join("\nCaused by: ")),
  });
}

/** By shape, as Hono does: an application may hold two copies of the class. */
function isHttpException(error: unknown): error is HTTPException {
  return !!(error as HTTPException | undefined)?.getResponse;
}

/** One that brings its own response keeps it, as that of `basicAuth` does. */
function asProblem(error: HTTPException): HTTPException {
  const isPlain = !error.res && error.getResponse === HTTPException.prototype.getResponse;
  return isPlain ? new Problem(error.status, { detail: error.message || undefined }) : error;
}

/** Hono caches the body, so parsing it again tells whether that is what failed. Requests that succeed pay nothing. */
async function malformedBody(error: Error, { req }: Context): Promise<Problem | undefined> {
  const { text, arrayBuffer, formData } = req.bodyCache;
  const isJson = error.name === "SyntaxError" && (text ?? arrayBuffer);
  try {
    await (isJson ? req.json() : formData);
  } catch (again) {
    if (messageOf(again) === error.message) {
      return new Problem(400, { detail: `The body is not valid ${isJson ? "JSON" : "form data"}.` }, { cause: error });
    }
  }
  return undefined;
}
