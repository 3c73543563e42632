import { logger } from "../../context/logger.ts";
import { properties } from "../../context/properties.ts";
import { list } from "../../environment/binding/collections.ts";
import { boolean, string } from "../../environment/binding/scalars.ts";
import { pathMatcher, patternsOf } from "../filters/path-patterns.ts";
import { clientAddress } from "../request/client-address.ts";
import { requestId } from "../request/request-id.ts";
import { contextPath } from "../settings.ts";
import { feature } from "./feature.ts";

const settings = properties("server.access-log", { enabled: boolean(true), exclude: list(string(), []) });

/**
 * Logs a line for each request under `server.access-log.enabled`, as the logger `edgeboot.access`.
 *
 * @example
 * application({ name: "shop", starters: [accessLog] });
 */
export const accessLog = feature("accessLog", {
  inject: [settings, contextPath, logger("edgeboot.access")],
  create({ exclude }, base, log) {
    const isExcluded = pathMatcher(base, patternsOf(exclude));
    return async (c, next) => {
      if (isExcluded(c.req.path)) return next();
      // Read first: Deno closes a request that it has upgraded.
      const { method, url } = c.req;
      const client = clientAddress(c);
      requestId(c);
      const began = performance.now();
      await next();
      const durationMs = Math.round((performance.now() - began) * 10) / 10;
      const { status } = c.res;
      // As it was sent, still encoded, and without the query, where tokens travel.
      const path = new URL(url).pathname;
      const fields = { method, path, status, durationMs, requestId: requestId(c), ...(client && { client }) };
      log.info(`${method} ${path} ${status}`, fields);
    };
  },
});
