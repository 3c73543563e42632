import type { Context, ErrorHandler, Hono, NotFoundHandler } from "hono";
import { mergePath } from "hono/utils/url";
import { endpointsAt, type Route } from "../routing/endpoints.ts";
import type { Mount } from "../routing/mounts.ts";
import { Problem } from "./problem.ts";

/** Answers OPTIONS, then 405, then by an app's own `notFound`, then 404. None of it costs a matched request anything. */
export function notFoundHandler(
  root: Hono,
  mounts: readonly Mount[],
  owners: Map<Route, Mount>,
  onError: ErrorHandler,
): NotFoundHandler {
  let methods: string[] | undefined;

  return async (c) => {
    const { method, path } = c.req;
    // There is one if a handler called `c.notFound()`.
    const [endpoint] = endpointsAt(root, method.replace("HEAD", "GET"), path);
    methods ??= [...new Set([...owners.keys()].map((route) => route.method))];
    const allowed = endpoint ? [] : methods.filter((other) => endpointsAt(root, other, path)[0]);
    if (allowed[0]) {
      c.header("Allow", [...new Set([...allowed, "OPTIONS"])].join(", ").replace("GET", "GET, HEAD"));
      return method === "OPTIONS" ? c.body(null, 204) : onError(new Problem(405), c);
    }
    return (await askMounts(mounts, endpoint && owners.get(endpoint), c, onError)) ?? onError(new Problem(404), c);
  };
}

async function askMounts(
  mounts: readonly Mount[],
  owner: Mount | undefined,
  c: Context,
  onError: ErrorHandler,
): Promise<Response | undefined> {
  for (const mount of owner ? [owner] : mountsAround(mounts, c.req.path)) {
    const response = !mount.plain && (await ownNotFound(mount, c, onError));
    if (response && !mount.plain) return c.newResponse(response.body, response);
  }
  return undefined;
}

/**
 * Hono's `route` forgets an app's `notFound`, and keeps it private. So a view of the app is given one route, which
 * calls it. Hono's default gives itself away by its text.
 */
function ownNotFound(mount: Mount, c: Context, onError: ErrorHandler): Response | Promise<Response> {
  const ask = (inner: Context): unknown => {
    const ownText = inner.text.bind(inner) as (...args: unknown[]) => Response;
    const text = (...args: unknown[]): Response => {
      mount.plain = args[0] === "404 Not Found";
      return ownText(...args);
    };
    // It gets the real request, with its variables and its renderer.
    for (const key of ["req", "get", "var", "render", "executionCtx"] as const) {
      Object.defineProperty(inner, key, { get: () => c[key] });
    }
    return Object.defineProperty(inner, "text", { value: text }).notFound();
  };
  const view = mount.app.basePath("/").onError((error) => onError(error, c));
  view.router = { match: () => [[[[ask], {}]]] } as never;
  return view.fetch(c.req.raw, c.env);
}

/** The mounts that `path` lies in, the innermost first. */
function mountsAround(mounts: readonly Mount[], path: string): Mount[] {
  const segments = path.split("/");
  const baseOf = ({ path, app }: Mount): string[] =>
    mergePath(path, (app as unknown as { _basePath: string })._basePath)
      .replace(/\/$/, "")
      .split("/");
  return mounts
    .filter((mount) => !mount.plain && baseOf(mount).every((part, i) => part === segments[i] || part[0] === ":"))
    .sort((a, b) => baseOf(b).length - baseOf(a).length);
}
