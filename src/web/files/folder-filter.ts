import type { Context } from "hono";
import { getMimeType } from "hono/utils/mime";
import { Problem } from "../errors/problem.ts";
import type { Filter } from "../roles.ts";
import { arePlain } from "../routing/segment-router.ts";
import type { FileGuards } from "./file-guards.ts";
import { isPublic, spellingsOf } from "./names.ts";
import { requestedName } from "./requested-file.ts";
import { requestedRange } from "./requested-range.ts";

export interface PublicFile {
  /** Its own path in the folder. A link, or a disk that ignores case, may have led to it by another. */
  readonly name: string;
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

/** Serves a folder. As on Workers, a file comes before a route. */
export function folderFilter(
  folder: PublicFolder,
  base: string,
  cacheControl: string,
  guarded: FileGuards,
): Filter | undefined {
  const paths = patternsFor(folder.names.filter(isPublic));
  if (paths.length === 0) return undefined;
  return {
    paths,
    async handler(c, next) {
      const path = requestedName(c, base);
      if (path === undefined) return next();
      const isFolder = path === "" || path.endsWith("/");
      for (const name of isFolder ? [`${path}index.html`] : [path, `${path}.html`]) {
        const file = await folder.open(name);
        if (file) return guarded(c, [name, file.name], () => send(c, name, file, cacheControl));
      }
      if (isFolder || !(await folder.open(`${path}/index.html`))) return next();
      // A folder's page needs the slash for its relative links.
      const { pathname, search } = new URL(c.req.url);
      return guarded(c, [`${path}/index.html`], () => c.redirect(`${pathname}/${search}`, 307));
    },
  };
}

/**
 * Serves folders that may take uploads as Spring does, after the filters and the routes. A file answers to its exact name
 * alone, so that no other spelling gets it past a guard.
 */
export function guardedFolders(folders: readonly PublicFolder[], base: string, cacheControl: string): Filter {
  async function requestedFile(c: Context): Promise<PublicFile | undefined> {
    const name = requestedName(c, base);
    if (name === undefined) return undefined;
    for (const folder of folders) {
      const file = await folder.open(name);
      if (file?.name === name) return file;
    }
    return undefined;
  }
  return {
    paths: [],
    hasGuardedFile: async (c) => (await requestedFile(c)) !== undefined,
    async lastResort(c) {
      const file = await requestedFile(c);
      return file && send(c, file.name, file, cacheControl);
    },
  };
}

/** Patterns for the requests that could name a file, given what lies directly in the folder. Other routes pay nothing. */
function patternsFor(names: readonly string[]): string[] {
  // A name that the router would read as a pattern, or that has several spellings, takes a wildcard.
  if (!arePlain(names) || names.some((name) => name.includes("#"))) return ["/*"];
  const patterns = names.flatMap((name) => (name.endsWith("/") ? `/${name}*` : spellingsOf(name)));
  return [...new Set(patterns)];
}

function send(c: Context, name: string, { size, etag, read }: PublicFile, cacheControl: string): Response {
  const validators = { ETag: etag, "Cache-Control": cacheControl };
  // By inclusion, since compression turns the tag into a weak one.
  if (c.req.header("If-None-Match")?.includes(etag)) return c.body(null, 304, validators);
  const range = (c.req.header("If-Range") ?? etag) === etag ? requestedRange(c.req.header("Range"), size) : undefined;
  if (range?.length === 0)
    throw new Problem(416, { title: "Range Not Satisfiable" }, { headers: { "Content-Range": `bytes */${size}` } });
  const [start, end] = range ? [range.offset, range.offset + range.length] : [0, size];
  return c.newResponse(c.req.method === "HEAD" || !size ? null : read(start, end), range ? 206 : 200, {
    ...validators,
    "Content-Type": getMimeType(name.toLowerCase()) ?? "application/octet-stream",
    "Content-Length": String(end - start),
    "X-Content-Type-Options": "nosniff",
    "Accept-Ranges": "bytes",
    ...(range && { "Content-Range": `bytes ${start}-${end - 1}/${size}` }),
  });
}
