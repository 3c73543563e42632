import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";

/** The members of an RFC 9457 problem. Any others are sent as extensions. */
export interface ProblemDetails {
  /** A URI that names the kind of problem. Without one, the status is all that is meant. */
  readonly type?: string;
  /** The default is the name of the status. */
  readonly title?: string;
  /** What went wrong this time. The client sees it. */
  readonly detail?: string;
  /** The default is the request's path. */
  readonly instance?: string;
  readonly [extension: string]: unknown;
}

export interface ProblemOptions {
  readonly headers?: Readonly<Record<string, string>>;
  /** For the log. The client never sees it. */
  readonly cause?: unknown;
}

/** The statuses that APIs send. A problem with another has no title unless it is given one. */
const TITLES: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  409: "Conflict",
  410: "Gone",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

/**
 * An error that is answered as `application/problem+json`. It is a Hono `HTTPException`.
 *
 * @example
 * throw new Problem(409, { detail: "That code is taken.", code });
 */
export class Problem extends HTTPException {
  override readonly name = "Problem";
  readonly details: ProblemDetails;
  readonly headers: Readonly<Record<string, string>>;

  constructor(
    status: ContentfulStatusCode,
    details: ProblemDetails = {},
    { headers = {}, cause }: ProblemOptions = {},
  ) {
    const title = details.title ?? TITLES[status];
    super(status, { message: details.detail ?? title, cause });
    this.details = { ...details, title };
    this.headers = headers;
  }

  /** `defaults` are for the members that the problem does not state. */
  override getResponse(defaults?: ProblemDetails): Response {
    const { status, details } = this;
    const headers = { ...this.headers, "Content-Type": "application/problem+json" };
    const head = { type: details.type, title: details.title, status, detail: details.detail };
    return new Response(JSON.stringify({ ...head, ...defaults, ...details, status }), { status, headers });
  }
}
