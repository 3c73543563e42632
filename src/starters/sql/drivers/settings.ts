import {
  type BeanType,
  type Condition,
  type ConditionContext,
  condition,
  properties,
  setting,
} from "../../../index.ts";

const URL_KEY = "boot.datasource.url";

export const dataSourceSettings = properties("boot.datasource", {
  url: setting.optional(setting.secret()),
  username: setting.optional(setting.string()),
  password: setting.optional(setting.secret()),
  binding: setting.optional(setting.string()),
  poolSize: setting.optional(setting.number({ min: 1, integer: true })),
  connectionTimeout: setting.duration("5s"),
  rules: setting.optional(setting.enum(["d1", "sqlite"])),
});

export type DataSourceSettings = BeanType<typeof dataSourceSettings>;

type UrlKind = "none" | "sqlite" | "mysql" | "postgres";

const STATES = {
  none: "is not set",
  sqlite: "names a SQLite database",
  mysql: "names a MySQL server",
  postgres: "names a database server",
};

/** Without the `jdbc:` that a Spring service's URL begins with. */
export function plainUrl(url: string): string {
  return url.trim().replace(/^jdbc:/i, "");
}

/** Whatever is not another's goes to the PostgreSQL driver, to be judged there. */
export function kindOfUrl(url = ""): UrlKind {
  const plain = plainUrl(url);
  if (plain === "") return "none";
  if (/^sqlite:/i.test(plain)) return "sqlite";
  return /^(mysql|mariadb):/i.test(plain) ? "mysql" : "postgres";
}

/** Matches if the URL is of one of these kinds. */
export function onUrl(...wanted: UrlKind[]): Condition {
  return condition("onDataSourceUrl", {
    inputs: wanted,
    evaluate(context) {
      const kind = configuredKind(context);
      return { matched: wanted.includes(kind), reason: `${URL_KEY} ${STATES[kind]}` };
    },
  });
}

function configuredKind({ environment, hasPackage }: ConditionContext): UrlKind {
  try {
    return kindOfUrl(environment.get(URL_KEY));
  } catch {
    // It refers to a variable that is not set here, as in a build. Binding the settings reports that.
    return hasPackage("mysql2") && !hasPackage("pg") ? "mysql" : "postgres";
  }
}
