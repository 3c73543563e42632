import type { Context } from "hono";
import { getMimeType } from "hono/utils/mime";
import { properties } from "../../context/properties.ts";
import { optional } from "../../environment/binding/collections.ts";
import { boolean, string } from "../../environment/binding/scalars.ts";
import { Problem } from "../errors/problem.ts";
import type { Filter } from "../roles.ts";
import { headerValue } from "./checked.ts";

export const staticSettings = properties("server.static", {
  enabled: boolean(true),
  location: optional(string()),
  // What Workers Assets sends.
  cacheControl: headerValue("public, max-age=0, must-revalidate"),
});

export interface PublicFile {
  readonly size: number;
  /** Changes whenever the content does. */
  readonly etag: string;
  /** The bytes from `start` up to, not including, `end`. */
  read(start: number, end: number): ReadableStream<Uint8Array>;
}

/** A folder of files to serve. An adapter provides it. */
export interface PublicFolder {
  /** What is directly in it, folders with a trailing `/`. */
  readonly names: readonly string[];
  /** Nothing unless the path is that of a file which really lies in the folder. */
  open(path: string): Promise<PublicFile | undefined>;
}

/** Hidden files, and those that configure Workers Assets, are not for the public. */
export function isPublic(path: string): boolean {
  return !/^_(headers|redirects)$|(^|\/)\.(?!well-known(\/|$))|\/\/|^\/|[\\:\0]/.test(path);
}

/** As on Workers, a file comes before a route. The filter covers only the folder's own names, so other routes pay nothing. */
export function staticFilter(folder: PublicFolder, base: string, cacheControl: string): Filter | undefined {
  const paths = [...new Set(folder.names.filter(isPublic).flatMap(patternsFor))];
  if (!paths[0]) return undefined;
  return {
    paths,
    async handler(c, next) {
      const { method, url } = c.req;
      const { pathname, search } = new URL(url);
      const path = decode(pathname.slice(base.length + 1));
      if ((method !== "GET" && method !== "HEAD") || path === undefined || !isPublic(path)) return next();
      for (const name of /(^|\/)$/.test(path) ? [`${path}index.html`] : [path, `${path}.html`]) {
        const file = await folder.open(name);
        if (file) return send(c, name, file, cacheControl);
      }
      // A folder's page needs the slash for its relative links.
      const isFolder = path && !path.endsWith("/") && (await folder.open(`${path}/index.html`));
      return isFolder ? c.redirect(`${pathname}/${search}`, 307) : next();
    },
  };
}

function patternsFor(name: string): string[] {
  // A name that the router would read as a pattern, or sees encoded, can only be caught by a wildcard.
  if (/[*{}?%#]/.test(name)) return ["/*"];
  if (name.endsWith("/")) return [`/${name}*`];
  return name.endsWith(".html") ? [`/${name}`, `/${name.replace(/(^index)?\.html$/, "")}`] : [`/${name}`];
}

/** Nothing if a slash was encoded, or the encoding is broken. */
function decode(path: string): string | undefined {
  try {
    return /%2f/i.test(path) ? undefined : decodeURIComponent(path);
  } catch {
    return undefined;
  }
}

function send(c: Context, name: string, { size, etag, read }: PublicFile, cacheControl: string): Response {
  const validators = { ETag: etag, "Cache-Control": cacheControl };
  // By inclusion, since compression turns the tag into a weak one.
  if (c.req.header("If-None-Match")?.includes(etag)) return c.body(null, 304, validators);
  const range = (c.req.header("If-Range") ?? etag) === etag ? rangeOf(c.req.header("Range"), size) : undefined;
  const [start, end] = range ?? [0, size];
  return c.newResponse(c.req.method === "HEAD" || !size ? null : read(start, end), range ? 206 : 200, {
    ...validators,
    "Content-Type": getMimeType(name.toLowerCase()) ?? "application/octet-stream",
    "Content-Length": String(end - start),
    "X-Content-Type-Options": "nosniff",
    "Accept-Ranges": "bytes",
    ...(range && { "Content-Range": `bytes ${start}-${end - 1}/${size}` }),
  });
}

/** One range, as media players ask for. Several, or a malformed one, get the whole file. */
function rangeOf(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  if (start >= size)
    throw new Problem(416, { title: "Range Not Satisfiable" }, { headers: { "Content-Range": `bytes */${size}` } });
  return [start, first && last ? Math.min(Number(last) + 1, size) : size];
}
