/** Hidden files, and those that configure Workers Assets, are not for the public. */
export function isPublic(path: string): boolean {
  return !/^_(headers|redirects)$|(^|\/)\.(?!well-known(\/|$))|\/\/|^\/|[\\:\0]/.test(path);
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
