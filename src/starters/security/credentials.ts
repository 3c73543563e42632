import type { Context } from "hono";

/** What follows the scheme in `Authorization`, if the header has that scheme in any letter case. */
export function credentialsOf(c: Context, scheme: string): string | undefined {
  const header = c.req.header("Authorization") ?? "";
  const end = header.includes(" ") ? header.indexOf(" ") : header.length;
  return header.slice(0, end).toLowerCase() === scheme.toLowerCase() ? header.slice(end).trim() : undefined;
}
