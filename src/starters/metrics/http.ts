import type { Context } from "hono";
import { matchedRoutes } from "hono/route";
import { findTargetHandler, isMiddleware } from "hono/utils/handler";
import { onWebApplication } from "../../index.ts";
import { filter } from "../../web/index.ts";
import { Metrics } from "./metrics.ts";
import { metricsSettings } from "./settings.ts";

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const OUTCOMES = ["UNKNOWN", "INFORMATIONAL", "SUCCESS", "REDIRECTION", "CLIENT_ERROR", "SERVER_ERROR"];

/** Times each request until its headers are ready. No tag takes its value from the request's own text. */
export const httpMetrics = filter("httpMetrics", {
  // Outermost, so that it counts what other filters refuse.
  order: Number.MIN_SAFE_INTEGER,
  conditions: [onWebApplication()],
  inject: [Metrics, metricsSettings],
  create(metrics, { http: { buckets } }) {
    const timer = metrics.timer("http.server.requests", { description: "Time taken to answer HTTP requests", buckets });
    return async (c, next) => {
      const began = performance.now();
      let status = 500;
      try {
        await next();
        if (c.finalized) status = c.res.status;
      } finally {
        timer.record(performance.now() - began, {
          method: METHODS.includes(c.req.method) ? c.req.method : "UNKNOWN",
          outcome: OUTCOMES[Math.floor(status / 100)] ?? "UNKNOWN",
          status,
          uri: patternOf(c) ?? (status === 404 ? "NOT_FOUND" : "UNKNOWN"),
        });
      }
    };
  },
});

/** That of the route which answered, or would have if a filter had let it. */
function patternOf(c: Context): string | undefined {
  const routes = matchedRoutes(c);
  const endpoint = routes.find(({ handler }) => !isMiddleware(findTargetHandler(handler)));
  // A handler that takes `next` looks like middleware, but has a method of its own.
  return (endpoint ?? routes.findLast(({ method }) => method !== "ALL"))?.path;
}
