import { properties, setting } from "../../index.ts";

export const lockType = setting.optional(setting.enum(["sql", "redis", "none"]));

export const schedulingSettings = properties("boot.scheduling", {
  enabled: setting.boolean(true),
  lock: setting.object({ type: lockType, lease: setting.duration("30s") }),
});
