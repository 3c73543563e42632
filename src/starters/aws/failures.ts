import { BootError } from "../../index.ts";

/** A call that AWS refused or did not answer. Its caller knows what it was for, and words the report. */
export class CallFailure extends Error {
  /** Missing if there was no answer. */
  readonly status: number | undefined;
  /** AWS's name for the fault, such as `ResourceNotFoundException`. */
  readonly type: string | undefined;

  constructor(message: string, { status, type, cause }: { status?: number; type?: string; cause?: unknown }) {
    super(message, cause === undefined ? undefined : { cause });
    this.status = status;
    this.type = type;
  }
}

export function unanswered(cause: unknown): CallFailure {
  const { message, cause: inner } = cause as Error & { cause?: Error };
  return new CallFailure(inner?.message || message, { cause });
}

export function refused({ status, headers }: Response, text: string): CallFailure {
  const named = /"__type"\s*:\s*"([^"]+)"|<Code>([^<]+)</.exec(text);
  // The name may have a namespace before it, or a URL after it.
  const type = (named?.[1] ?? named?.[2] ?? headers.get("x-amzn-ErrorType"))?.replace(/^.*#|:.*$/g, "");
  return new CallFailure(`${status} ${text.slice(0, 400)}`, { status, type });
}

export function unconfigured(service: string, missing: string, action: string, cause?: unknown): BootError {
  const description = `${service} cannot be reached with no ${missing}.`;
  return new BootError({ code: "EB_AWS_UNCONFIGURED", description, action }, { cause });
}
