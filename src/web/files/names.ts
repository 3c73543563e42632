import { arePlain } from "../routing/segment-router.ts";

/** Hidden files, and those that configure Workers Assets, are not for the public. */
export function isPublic(path: string): boolean {
  return !/^_(headers|redirects)$|(^|\/)\.(?!well-known(\/|$))|\/\/|^\/|[\\:\0]/.test(path);
}

/** Patterns for the requests that could name a file, given what lies directly in the folder. Other routes pay nothing. */
export function patternsFor(names: readonly string[]): string[] {
  // A name that the router would read as a pattern, or that has several spellings, takes a wildcard.
  if (!arePlain(names) || names.some((name) => name.includes("#"))) return ["/*"];
  const patterns = names.flatMap((name) => (name.endsWith("/") ? `/${name}*` : spellingsOf(name)));
  return [...new Set(patterns)];
}

/** The paths, below the context path and as Hono reads them, that lead to a file. */
export function spellingsOf(name: string): string[] {
  const path = `/${name.replaceAll("%", "%25")}`;
  if (!path.endsWith(".html")) return [path];
  const page = path.slice(0, -".html".length);
  if (!page.endsWith("/index")) return [path, page];
  const folder = page.slice(0, -"/index".length);
  return folder === "" ? [path, page, "/"] : [path, page, `${folder}/`, folder];
}
