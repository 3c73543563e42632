import type { Context, ErrorHandler } from "hono";
import { HTTPException } from "hono/http-exception";
import { causeChain, messageOf, stackOf } from "../../diagnostics/boot-error.ts";
import type { LogFields } from "../../diagnostics/logging.ts";
import { maskUrlPassword } from "../../diagnostics/text.ts";
import { requestId } from "../request/request-id.ts";
import { excessOf } from "../request/size-limit.ts";
import type { ExceptionHandler } from "../roles.ts";
import type { WebSettings } from "../settings.ts";
import { Problem } from "./problem.ts";

export type LogFailure = (message: string, error: unknown, fields: LogFields) => void;

/** The exception handlers in order, and then problem details. */
export function errorHandler(
  handlers: readonly ExceptionHandler[],
  { includeMessage, includeStacktrace }: WebSettings["error"],
  logFailure: LogFailure,
): ErrorHandler {
  const shown = (setting: string, text: string): string | undefined =>
    setting === "always" || setting === "true" ? maskUrlPassword(text) : undefined;

  return async (thrown, c) => {
    const excess = excessOf(c.req.raw);
    // The rest of that body is still on its way, so the connection cannot carry another request.
    if (excess) c.header("Connection", "close");
    let error: unknown = excess ?? (await malformedBody(thrown, c)) ?? thrown;
    let logged: unknown = thrown;
    // Hono would put the headers of the response that failed on that of the error.
    for (const name of ["Content-Length", "Content-Encoding", "Content-Disposition", "Cache-Control", "ETag"]) {
      c.header(name, undefined);
    }
    try {
      for (const handle of handlers) {
        const response = await handle(error as Error, c);
        if (response) return response;
      }
    } catch (failure) {
      // A handler may translate the error into an HTTP one. If it just broke, the log needs both errors.
      if (!isHttpException(failure)) {
        logFailure("An exception handler failed on this error", thrown, requestFacts(c));
        logged = failure;
      }
      error = failure;
    }

    const problem = isHttpException(error)
      ? asProblem(error)
      : new Problem(500, {
          detail: shown(includeMessage, messageOf(error)),
          trace: shown(includeStacktrace, causeChain(error).map(stackOf).join("\nCaused by: ")),
        });
    const id = problem.status >= 500 ? requestId(c) : undefined;
    if (id) logFailure("A request failed", logged, requestFacts(c));
    const response = (problem as Problem).getResponse({ instance: new URL(c.req.url).pathname, requestId: id });
    return c.newResponse(response.body, response);
  };
}

export function requestFacts(c: Context): LogFields {
  return { requestId: requestId(c), method: c.req.method, path: c.req.path };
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
