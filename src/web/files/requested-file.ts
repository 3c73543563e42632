import type { Context } from "hono";
import { isPublic } from "./names.ts";

/**
 * What a request names within the public folder, or nothing if that could not be a public file. It goes by the path
 * that the router and the guards saw.
 */
export function requestedName({ req }: Context, base: string): string | undefined {
  if ((req.method !== "GET" && req.method !== "HEAD") || !`${req.path}/`.startsWith(`${base}/`)) return undefined;
  const name = decode(req.path.slice(base.length + 1));
  if (name === undefined || !isPublic(name)) return undefined;
  // An app with `strict: false` takes the slash off a path that it has a route for.
  const lostSlash = name !== "" && !name.endsWith("/") && new URL(req.url).pathname.endsWith("/");
  return lostSlash ? `${name}/` : name;
}

/** Nothing if a slash was encoded, or the encoding is broken. */
function decode(path: string): string | undefined {
  try {
    return /%2f/i.test(path) ? undefined : decodeURIComponent(path);
  } catch {
    return undefined;
  }
}
