import type { Context } from "hono";
import { originalOf } from "./copies.ts";

/** The addresses that a trusted proxy has reported. */
export const forwardedAddresses = new WeakMap<Context, string>();

/**
 * The client's IP address, as the platform saw it. A proxy's word counts only under `server.forward-headers-strategy`.
 *
 * @example
 * filter("office", { create: () => ipRestriction((c) => clientAddress(c) ?? "", { allowList: ["192.0.2.0/24"] }) });
 */
export function clientAddress(c: Context): string | undefined {
  // Only on Workers is that header sure to be Cloudflare's.
  return (
    forwardedAddresses.get(c) ??
    ("cf" in originalOf(c.req.raw) ? c.req.header("cf-connecting-ip") : c.env?.clientAddress)
  );
}
