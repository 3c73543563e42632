import type { Context } from "hono";
import type { MatchedEntry, RouteEntry, Routing } from "../../../web/index.ts";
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
  const catchAlls = catchAllsOf(routing);
  const isOffLimits = ({ method, path, handler }: MatchedEntry): boolean =>
    method === "ALL" && catchAlls.some((entry) => entry.handler === handler && entry.path === path);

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

const knownCatchAlls = new WeakMap<Routing, RouteEntry[]>();

/** The entries that answer every method. Finding them compares each route with all later ones, so it is done once. */
function catchAllsOf(routing: Routing): RouteEntry[] {
  const catchAlls =
    knownCatchAlls.get(routing) ??
    routing.entries().filter(({ method }, place, entries) => method === "ALL" && answers(entries, place));
  knownCatchAlls.set(routing, catchAlls);
  return catchAlls;
}
