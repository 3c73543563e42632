import type { D1Database } from "@cloudflare/workers-types";
import { BootError, bean, onMissingBean, onPlatform, Platform } from "../../../../index.ts";
import { DataSource } from "../../data-source.ts";
import { bindingName, findBinding, onDatabaseBinding } from "../bindings.ts";
import { onD1 } from "./driver.ts";

export const d1DataSource = bean("d1DataSource", {
  provides: [DataSource],
  conditions: [onMissingBean(DataSource), onPlatform("workers"), onDatabaseBinding("d1")],
  inject: [Platform, bindingName],
  destroy: false,
  create(platform, named): DataSource {
    const { name = "" } = findBinding(platform, named);
    const d1 = platform.env[name] as D1Database;
    if (typeof d1.prepare !== "function") {
      throw new BootError({
        code: "EB_DATASOURCE_INVALID",
        description: `"${name}" is bound, but it is neither a D1 database nor a Hyperdrive.`,
        action: "Rename that binding, or name the database's own in boot.datasource.binding.",
      });
    }
    return onD1(d1, `the D1 binding ${name}`);
  },
});
