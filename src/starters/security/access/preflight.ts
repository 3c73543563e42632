import type { Context, Next } from "hono";
import type { MatchedEntry } from "../../../web/index.ts";
import { withParams } from "./requirement.ts";

/** A browser sends no credentials with a preflight, and no body. */
export function isPreflight({ req }: Context): boolean {
  const hasBody = Number(req.header("Content-Length") ?? 0) > 0 || req.header("Transfer-Encoding") !== undefined;
  return (
    req.method === "OPTIONS" && !!req.header("Origin") && !!req.header("Access-Control-Request-Method") && !hasBody
  );
}

/**
 * Lets the application's own CORS middleware answer a preflight to a closed route, and tells whether anything did.
 * Anybody can send a preflight's headers, so it never reaches a route for all methods, and its reply has no body.
 */
export async function passPreflight(c: Context, next: Next, ahead: readonly MatchedEntry[]): Promise<boolean> {
  const last = ahead.at(-1);
  if (last?.role === "endpoint" && last.method === "ALL") await runInTurn(c, ahead.slice(0, -1));
  else await next();
  if (!c.finalized) return false;
  const { body, status, headers } = c.res;
  if (body && status < 400) {
    await body.cancel();
    c.res = new Response(null, { status, headers });
    c.res.headers.delete("Content-Length");
  }
  return true;
}

async function runInTurn(c: Context, [entry, ...rest]: readonly MatchedEntry[]): Promise<void> {
  if (!entry) return;
  const response = await withParams(c, entry.params(), () => entry.handler(c, () => runInTurn(c, rest)));
  if (response) c.res = response;
}
