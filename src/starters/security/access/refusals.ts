import type { Context } from "hono";
import { Problem } from "../../../web/index.ts";

// The challenge goes on the context rather than the problem, so that it stays if an exception handler answers.

export function unauthorized(c: Context, challenge: string, detail = "This needs an authenticated caller."): Problem {
  c.header("WWW-Authenticate", challenge);
  return new Problem(401, { detail });
}

/** `challenge` is that of the way by which the caller came in. */
export function forbidden(c: Context, challenge: string | undefined): Problem {
  if (challenge === "Bearer") c.header("WWW-Authenticate", 'Bearer error="insufficient_scope"');
  return new Problem(403, { detail: "The caller may not do this." });
}
