import type { Context } from "hono";
import { Problem } from "../../../web/index.ts";

// The challenge goes on `c.res` rather than on the problem, so that Hono keeps it on whatever an exception handler answers.

export function unauthorized(c: Context, challenge: string, detail = "This needs an authenticated caller."): Problem {
  c.res.headers.set("WWW-Authenticate", challenge);
  return new Problem(401, { detail });
}

/** `challenge` is that of the way by which the caller came in. */
export function forbidden(c: Context, challenge: string | undefined): Problem {
  if (challenge === "Bearer") c.res.headers.set("WWW-Authenticate", 'Bearer error="insufficient_scope"');
  return new Problem(403, { detail: "The caller may not do this." });
}
