/// <reference lib="es2024.string" />
import { forEachField, lastHeader } from "./fields.ts";
import type { Fields, HttpCall } from "./front-door.ts";

const HOST = /^(?:[\w.-]+|\[[\da-fA-F:.]+\])(?::\d+)?$/;

// What the URL parser would leave as it is. Most requests are that plain, and skip it.
const PLAIN_HOST = /^(?!.*xn--)(?:[a-z\d-]+\.)*[a-z][a-z\d-]*$/;
const PLAIN_PATH = /^(?:\/(?!\.|%2[eE])[\w.~%+,=:@-]*)+$/;
const PLAIN_QUERY = /^[\w.~%+,=:@&/-]*$/;

/** For a path that the front door has decoded. The URL parser encodes the rest. */
export function encodePath(path: string): string {
  return path.replace(/[%\\]/g, encodeURIComponent);
}

export function withoutStage(path: string, stage: string | null | undefined): string {
  if (!stage || stage === "$default") return path;
  return `${path}/`.startsWith(`/${stage}/`) ? path.slice(stage.length + 1) : path;
}

/** For parameters that the front door has decoded. */
export function encodeQuery(parameters: Fields): string {
  return joinQuery(parameters, (text) => encodeURIComponent(text.toWellFormed()));
}

/** For parameters that are still as the client wrote them. */
export function joinQuery(parameters: Fields, encode = (text: string) => text.replaceAll("&", "%26")): string {
  let query = "";
  forEachField(parameters, (name, value) => {
    query += `${query && "&"}${encode(name)}=${encode(value)}`;
  });
  return query;
}

/** No part can spill into the next: a `Host` header cannot add to the path, nor a path to the query. */
export function urlOf({ path, query, headers, domainName }: HttpCall): string {
  const scheme = lastHeader(headers, "x-forwarded-proto") === "http" ? "http" : "https";
  const host = lastHeader(headers, "host");
  if (host && PLAIN_HOST.test(host) && PLAIN_PATH.test(path) && PLAIN_QUERY.test(query)) {
    return `${scheme}://${host}${path}${query && "?"}${query}`;
  }
  // The parser would drop tabs and line breaks, and spaces at the end.
  const pathname = path.replace(/[?#\0- ]/g, encodeURIComponent);
  const search = query && `?${query.replace(/[#\0- ]/g, encodeURIComponent)}`;
  const target = `${path[0] === "/" ? "" : "/"}${pathname}${search}`;
  return (
    parse(scheme, host, target) ?? parse(scheme, domainName, target) ?? new URL(`${scheme}://localhost${target}`).href
  );
}

function parse(scheme: string, host: string | null | undefined, target: string): string | undefined {
  try {
    return host && HOST.test(host) ? new URL(`${scheme}://${host}${target}`).href : undefined;
  } catch {
    return undefined;
  }
}
