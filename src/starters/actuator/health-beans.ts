import { ApplicationContext, Availability, bean } from "../../index.ts";
import { actuatorLog } from "./log.ts";
import { managementSettings } from "./settings.ts";

export const healthChecks = bean("healthChecks", {
  inject: [ApplicationContext, Availability, managementSettings, actuatorLog],
  lazy: true,
  destroy: false,
  create: async (...beans) => (await import("./health-checks.ts")).createHealthChecks(...beans),
});
