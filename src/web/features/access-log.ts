import { logger } from "../../context/logger.ts";
import { properties } from "../../context/properties.ts";
import { list } from "../../environment/binding/collections.ts";
import { boolean, string } from "../../environment/binding/scalars.ts";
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
  create: async ({ exclude }, base, log) => (await import("./middleware/access-log.ts")).logging(exclude, base, log),
});
