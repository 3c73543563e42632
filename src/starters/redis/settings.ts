import { type BeanType, bean, properties, property, setting } from "../../index.ts";

function settingsAt(prefix: string) {
  return properties(prefix, {
    url: setting.optional(setting.secret()),
    host: setting.optional(setting.string()),
    port: setting.optional(setting.number({ min: 1, max: 65_535, integer: true })),
    username: setting.optional(setting.string()),
    password: setting.optional(setting.secret()),
    database: setting.optional(setting.number({ min: 0, integer: true })),
    ssl: setting.object({ enabled: setting.optional(setting.boolean()) }),
  });
}

export type RedisSettings = BeanType<typeof redisSettings>;

/** Spring Boot 2 had these keys under `spring.redis`, and a plain `ssl`. Each of the newer ones outranks its own. */
export const redisSettings = /* @__PURE__ */ define();

function define() {
  const plainSsl = setting.optional(setting.boolean());
  return bean("redis settings", {
    anonymous: true,
    destroy: false,
    inject: [
      settingsAt("boot.data.redis"),
      settingsAt("boot.redis"),
      property("boot.data.redis.ssl", plainSsl),
      property("boot.redis.ssl", plainSsl),
    ],
    create: (current, older, currentSsl, olderSsl) => ({
      // An older URL must not outrank a newer host.
      url: (current.url ?? (current.host ? undefined : older.url))?.trim(),
      host: (current.host || older.host)?.trim(),
      port: current.port ?? older.port,
      username: current.username || older.username,
      password: current.password ?? older.password,
      database: current.database ?? older.database,
      tls: current.ssl.enabled ?? currentSsl ?? older.ssl.enabled ?? olderSsl ?? false,
    }),
  });
}
