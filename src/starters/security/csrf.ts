import type { Context } from "hono";
import { Problem } from "../../web/index.ts";
import type { Authenticator } from "./roles.ts";

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS"];

/**
 * Refuses a request that changes something, or opens a WebSocket, on behalf of another site's page. A browser says
 * where a request comes from in headers that no page can set, so forms need no token.
 */
export function refuseForgery(c: Context, credentials: Authenticator["ambient"], trusted: readonly URL[]): void {
  if (SAFE_METHODS.includes(c.req.method) && c.req.header("Upgrade")?.toLowerCase() !== "websocket") return;
  const site = c.req.header("Sec-Fetch-Site");
  const origin = c.req.header("Origin");
  if (site === "same-origin" || site === "none") return;
  // Not `url.origin`, which is "null" for an app's own scheme, and so equals what any sandboxed frame sends.
  if (trusted.some(({ protocol, host }) => `${protocol}//${host}` === origin)) return;
  if (site === undefined) {
    // Browsers leave Sec-Fetch-Site out over plain HTTP. The scheme is not compared, as a proxy may have changed it.
    if (origin && URL.canParse(origin) && new URL(origin).host === new URL(c.req.url).host) return;
    // With neither header it is no browser, and only a browser has a reason to hold a cookie.
    if (origin === undefined && credentials !== "cookie") return;
  }
  throw new Problem(403, { detail: "The request does not come from this site, nor from an origin that it trusts." });
}
