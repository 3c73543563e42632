import type { HonoRequest, MiddlewareHandler } from "hono";
import { forwardedAddresses } from "../../request/client-address.ts";
import { copyRequest, showUrl } from "../../request/copies.ts";

/** What a proxy says of the request that it got. */
type Hop = Partial<Record<"for" | "proto" | "host" | "port", string>>;

export function forwarding(strategy: string, hops: number): MiddlewareHandler {
  return (c, next) => {
    const hop = (strategy === "forwarded" ? readForwarded : readXForwarded)(c.req, hops);
    const address = addressIn(hop.for ?? "");
    if (address) forwardedAddresses.set(c, address);
    const url = urlOf(c.req.url, hop);
    if (url === c.req.url) return next();
    // Bun and Deno upgrade only the very request that they delivered.
    c.req.raw = (c.req.header("Upgrade") ? showUrl : copyRequest)(c.req.raw, url);
    return next();
  };
}

/** Each proxy appends, so only the last `hops` entries are not the client's own invention. */
function trusted(header: string | undefined, hops: number): string | undefined {
  return header?.split(",").slice(-hops)[0]?.trim();
}

function readXForwarded(req: HonoRequest, hops: number): Hop {
  const names = ["for", "proto", "host", "port"];
  return Object.fromEntries(names.map((name) => [name, trusted(req.header(`X-Forwarded-${name}`), hops)]));
}

/** No valid value holds a comma or a semicolon, and heeding quotes would let a client's open one hide the proxy's entry. */
function readForwarded(req: HonoRequest, hops: number): Hop {
  const pairs = (trusted(req.header("Forwarded"), hops) ?? "").split(";").map((pair) => pair.trim().split("="));
  return Object.fromEntries(pairs.map(([name = "", value = ""]) => [name.toLowerCase(), value.replaceAll('"', "")]));
}

/** Without its port and brackets. Nothing for `unknown`, an alias or anything else that is no address. */
function addressIn(node: string): string | undefined {
  const [, v4, bracketed, v6] =
    /^(?:(\d{1,3}(?:\.\d{1,3}){3})(?::\w+)?|\[([\da-f:.]{2,45})\](?::\w+)?|([\da-f]{0,4}:[\da-f:.]{1,40}))$/i.exec(
      node,
    ) ?? [];
  return v4 ?? bracketed ?? v6;
}

/** What is malformed is ignored, so no header can move the path. */
function urlOf(original: string, { proto = "", host = "", port = "" }: Hop): string {
  const url = new URL(original);
  if (/^https?$/i.test(proto)) url.protocol = proto;
  if (/^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i.test(host)) {
    url.port = "";
    url.host = host;
  }
  if (/^\d{1,5}$/.test(port)) url.port = port;
  return url.href;
}
