import { type BeanType, properties, setting } from "../../index.ts";

export const migrationSettings = properties("boot.sql.migrations", {
  enabled: setting.boolean(true),
  outOfOrder: setting.boolean(false),
  baselineVersion: setting.optional(setting.string()),
});

export type MigrationSettings = BeanType<typeof migrationSettings>;

export const flywayFolderShape = {
  enabled: setting.boolean(true),
  locations: setting.optional(setting.list(setting.string())),
};

/** What a Spring service has told Flyway. */
export const flywaySettings = properties("boot.flyway", {
  ...flywayFolderShape,
  table: setting.string("flyway_schema_history"),
  outOfOrder: setting.boolean(false),
  baselineOnMigrate: setting.boolean(false),
  baselineVersion: setting.string("1"),
});

export type FlywaySettings = BeanType<typeof flywaySettings>;
