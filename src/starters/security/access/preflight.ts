import type { Context } from "hono";
import type { MatchedEntry, Routing } from "../../../web/index.ts";
import { answers } from "./reach.ts";
import { withParams } from "./requirement.ts";

/** A browser sends no credentials with a preflight, and no body. */
export function isPreflight({ req }: Context): boolean {
  const hasBody = Number(req.header("Content-Length") ?? 0) > 0 || req.header("Transfer-Encoding") !== undefined;
  return (
    req.method === "OPTIONS" && !!req.header("Origin") && !!req.header("Access-Control-Request-Method") && !hasBody
  );
}

/**
 * Lets the application's own CORS middleware answer a preflight to a closed route. Anybody can send a preflight's
 * headers, so it stops short of what answers other methods too, and its reply has no body.
 */
export async function answerPreflight(c: Context, ahead: readonly MatchedEntry[], routing: Routing): Promise<Response> {
  const entries = routing.entries();
  const isOffLimits = ({ method, path, handler }: MatchedEntry): boolean =>
    method === "ALL" &&
    entries.some((entry, place) => entry.handler === handler && entry.path === path && answers(entries, place));

  async function runFrom(index: number): Promise<void> {
    const entry = ahead[index];
    if (!entry || isOffLimits(entry)) {
      c.res = new Response(null, { status: 204 });
      return;
    }
    const response = await withParams(c, entry.params(), () => entry.handler(c, () => runFrom(index + 1)));
    if (response) c.res = response;
  }
  await runFrom(0);

  const { body, status, headers } = c.res;
  if (body && status < 400) {
    await body.cancel();
    c.res = new Response(null, { status, headers });
    c.res.headers.delete("Content-Length");
  }
  return c.res;
}
