// RFC 9110's conditions and ranges, for one object.

import type { BootError } from "../../index.ts";
import { Problem, requestedRange } from "../../web/index.ts";
import { attachment } from "./disposition.ts";
import { faultOfKey } from "./keys.ts";
import type { Span } from "./ranges.ts";
import { BINARY, type Bucket, type ObjectInfo, type ServeOptions } from "./types.ts";

const CONDITIONS = ["Range", "If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since"];

/** A browser shows these, and runs nothing in them. */
const PASSIVE = /^(image\/(png|apng|jpeg|gif|webp|avif|bmp)|(audio|video)\/[\w.-]+|text\/plain|application\/json)$/;
/** A page could load these as its own code, download or not. */
const CODE = /script|^text\/css$|^application\/wasm$|xsl/;

export async function serve(bucket: Bucket, key: string, request: Request, options: ServeOptions): Promise<Response> {
  // The key is often the request's own path.
  if (faultOfKey(key)) return problem(404, request);
  const isHead = request.method === "HEAD";
  const isPlain = !isHead && !CONDITIONS.some((name) => request.headers.has(name));
  if (isPlain) return serveWhole(bucket, key, request, options);

  const info = await bucket.head(key);
  if (!info) return problem(404, request);
  if (isChanged(info, request.headers)) return problem(412, request);
  if (isKnown(info, request.headers)) return new Response(null, { status: 304, headers: validators(info, options) });
  if (isHead) return new Response(null, { headers: headersOf(info, options) });
  const range = rangeOf(info, request.headers);
  if (range?.length === 0) return problem(416, request, { "Content-Range": `bytes */${info.size}` });

  const object = await bucket.get(key, { range }).catch((error: BootError) => {
    if (error.code !== "EB_OBJECT_RANGE") throw error;
  });
  if (object?.etag !== info.etag) {
    // It was replaced in between. A range of the new one would corrupt what the client has of the old.
    await object?.body.cancel();
    const insists = request.headers.has("If-Match") || request.headers.has("If-Unmodified-Since");
    return insists ? problem(412, request) : serveWhole(bucket, key, request, options);
  }
  return new Response(object.body, { status: range ? 206 : 200, headers: headersOf(object, options, range) });
}

async function serveWhole(bucket: Bucket, key: string, request: Request, options: ServeOptions): Promise<Response> {
  const object = await bucket.get(key);
  return object ? new Response(object.body, { headers: headersOf(object, options) }) : problem(404, request);
}

function problem(status: 404 | 412 | 416, { url }: Request, headers?: Record<string, string>): Response {
  const title = { 404: undefined, 412: "Precondition Failed", 416: "Range Not Satisfiable" }[status];
  return new Problem(status, { title }, { headers }).getResponse({ instance: new URL(url).pathname });
}

function isChanged(info: ObjectInfo, headers: Headers): boolean {
  const tags = headers.get("If-Match");
  if (tags !== null) return !lists(tags, `"${info.etag}"`);
  return modifiedAt(info) > Date.parse(headers.get("If-Unmodified-Since") ?? "");
}

function isKnown(info: ObjectInfo, headers: Headers): boolean {
  const tags = headers.get("If-None-Match");
  // Whatever compresses a reply makes its ETag weak.
  if (tags !== null) return lists(tags, `"${info.etag}"`) || lists(tags, `W/"${info.etag}"`);
  return modifiedAt(info) <= Date.parse(headers.get("If-Modified-Since") ?? "");
}

function lists(tags: string, tag: string): boolean {
  return tags === "*" || tags.split(",").some((one) => one.trim() === tag);
}

/** HTTP's dates have whole seconds. */
function modifiedAt({ lastModified }: ObjectInfo): number {
  return Math.floor(lastModified.getTime() / 1000) * 1000;
}

function rangeOf(info: ObjectInfo, headers: Headers): Span | undefined {
  const version = headers.get("If-Range");
  const isCurrent = version === null || version === `"${info.etag}"` || version === info.lastModified.toUTCString();
  return isCurrent ? requestedRange(headers.get("Range"), info.size) : undefined;
}

function validators({ etag, lastModified }: ObjectInfo, { cacheControl }: ServeOptions): Record<string, string> {
  return {
    ETag: `"${etag}"`,
    "Last-Modified": lastModified.toUTCString(),
    "Cache-Control": cacheControl ?? "private, no-cache",
  };
}

function headersOf(info: ObjectInfo, options: ServeOptions, range?: Span): Record<string, string> {
  return {
    ...validators(info, options),
    ...presentation(info, options),
    "X-Content-Type-Options": "nosniff",
    "Accept-Ranges": "bytes",
    "Content-Length": String(range?.length ?? info.size),
    ...(range && { "Content-Range": `bytes ${range.offset}-${range.offset + range.length - 1}/${info.size}` }),
  };
}

/** Whoever uploaded an object chose its type, so it is only shown if that type can do nothing as this site. */
function presentation({ key, contentType }: ObjectInfo, { trusted, download }: ServeOptions): Record<string, string> {
  // With a comma it would be a list, of which a browser takes the last.
  const essence = /^([\w.+-]+\/[\w.+-]+) *(;[^,]*)?$/.exec(contentType)?.[1]?.toLowerCase();
  if (trusted || (essence && PASSIVE.test(essence) && !CODE.test(essence))) {
    return { "Content-Type": contentType, ...(download && { "Content-Disposition": attachment(key, download) }) };
  }
  return {
    "Content-Type": essence && !CODE.test(essence) ? contentType : BINARY,
    "Content-Disposition": attachment(key, download),
    "Content-Security-Policy": "default-src 'none'; sandbox",
  };
}
