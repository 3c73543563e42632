// All that edgeboot assumes of Hono beyond its documentation. test/web/hono-internals.test.js holds each assumption
// against the oldest and the newest versions.
import type { Context, Hono, NotFoundHandler } from "hono";
import type { Params, Router } from "hono/router";
import { findTargetHandler, isMiddleware } from "hono/utils/handler";
import type { Route, Routed } from "./table.ts";

/** The handler as it was written. `route` wraps those of an app that has its own `onError`. */
export function handlerOf({ handler }: Route): Route["handler"] {
  return findTargetHandler(handler) as Route["handler"];
}

/** Hono's own rule: a handler that takes `next` is middleware, and any other answers the request. */
export function isEndpoint(route: Route): boolean {
  return !isMiddleware(handlerOf(route));
}

/** The parameters of the matched route at that place. Hono reads them by the place of the handler that is running. */
export function paramsAt({ req }: Context, index: number): Record<string, string> {
  const running = req.routeIndex;
  req.routeIndex = index;
  const params = req.param();
  req.routeIndex = running;
  return params;
}

/** A router under which every handler matches every request, with these parameters. */
export function matchingAll(params: Params = {}): Router<Routed> {
  const matches: [Routed, Params][] = [];
  return { name: "MatchingAll", add: (_, __, routed) => void matches.push([routed, params]), match: () => [matches] };
}

/** An app with the base path and the `notFound` of `app`, and none of its routes. */
function emptyCopyOf(app: Hono): Hono {
  return Object.assign(app.basePath("/"), { routes: [], router: matchingAll() });
}

/** What was given to the app's `basePath`. Hono shows that only on a route. */
export function basePathOf(app: Hono): string {
  return (emptyCopyOf(app).all("/", (c) => c.notFound()).routes[0] as Route).basePath;
}

/** All that Hono needs to route a request. On Lambda, making a real one would load undici. */
export function bareGet(url: string): Request {
  return { method: "GET", url, headers: new Headers() } as Request;
}

/** The app's `notFound`, which Hono's `route` forgets. Only a context of that app can call it. */
export function notFoundOf(app: Hono): NotFoundHandler {
  return (c) => {
    const ask = (inner: Context): ReturnType<Context["notFound"]> => {
      // It gets the real request, with its variables and its renderer.
      for (const key of ["req", "get", "var", "render", "executionCtx"] as const) {
        Object.defineProperty(inner, key, { get: () => c[key] });
      }
      return inner.notFound();
    };
    const copy = emptyCopyOf(app).onError((error) => Promise.reject(error));
    return copy.all("/", ask).fetch(bareGet(c.req.url), c.env);
  };
}
