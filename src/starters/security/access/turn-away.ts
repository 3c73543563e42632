// What the gate does with a request that may not go on. One that is let in loads none of it.

import type { Context } from "hono";
import type { Routing } from "../../../web/index.ts";
import type { Authentication, Caller } from "../authentication.ts";
import type { Rejection } from "../roles.ts";
import { forbidden, unauthorized } from "./refusals.ts";

/** The 401 or the 403 for a request, by what its credentials gave. */
export function refusal(c: Context, { challenge }: Authentication, outcome: Caller | Rejection | undefined): Error {
  if (!outcome) return unauthorized(c, challenge);
  if ("rejected" in outcome) return unauthorized(c, outcome.challenge ?? challenge, outcome.rejected);
  return forbidden(c, outcome.through.challenge);
}

/** Answers a preflight, a request for a public file, and a browser that could log in. It throws for any other. */
export async function turnAway(
  c: Context,
  authentication: Authentication,
  caller: Caller | undefined,
  routing: Routing,
): Promise<Response> {
  const ahead = routing.ahead(c);
  const preflights = c.req.method === "OPTIONS" ? await import("./preflight.ts") : undefined;
  if (preflights?.isPreflight(c)) return preflights.answerPreflight(c, ahead, routing);
  // Other platforms have served the public files before this filter.
  const file = ahead.at(-1)?.role === "endpoint" ? undefined : await routing.publicFile(c);
  const instead = file ?? (caller ? undefined : authentication.login?.invite(c));
  if (instead) return instead;
  throw refusal(c, authentication, caller);
}
