import type { Context } from "hono";

/** What follows the scheme in `Authorization`, if the header has that scheme in any letter case. */
export function credentialsOf(c: Context, scheme: string): string | undefined {
  const header = c.req.header("Authorization") ?? "";
  const [given = ""] = header.split(" ", 1);
  return given.toLowerCase() === scheme.toLowerCase() ? header.slice(given.length).trim() : undefined;
}
