import type { Hono } from "hono";
import { findTargetHandler, isMiddleware } from "hono/utils/handler";

export type Route = Hono["routes"][number];

/** Hono's own rule: a handler that takes `next` is middleware, and any other answers the request. */
export function isEndpoint({ handler }: Route): boolean {
  return !isMiddleware(findTargetHandler(handler));
}

/** The endpoints that would answer a request. */
export function endpointsAt(app: Hono, method: string, path: string): Route[] {
  return app.router
    .match(method, path)[0]
    .map(([[, route]]) => route)
    .filter(isEndpoint);
}
