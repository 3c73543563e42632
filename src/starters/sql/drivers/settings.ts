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

/** What to say of a JDBC URL whose database has no driver here. It goes on from the key's name. */
export function javaDatabaseOf(url = ""): string | undefined {
  const [scheme, engine = ""] = /^jdbc:(?!(?:postgres(?:ql)?|mysql|mariadb|sqlite):)([\w-]+):/i.exec(url.trim()) ?? [];
  if (!scheme) return undefined;
  return /^(h2|hsqldb|derby)$/i.test(engine)
    ? `is a ${scheme} URL, which only Java can open. Write sqlite::memory: or sqlite:path/to/file instead`
    : `is a ${scheme} URL, for which there is no driver. Name PostgreSQL, MySQL or SQLite, or provide a DataSource bean`;
}

/** Matches if the URL is of one of these kinds. */
export function onUrl(...wanted: UrlKind[]): Condition {
  return condition("onDataSourceUrl", {
    inputs: wanted,
    evaluate(context) {
      const [kind, state = STATES[kind]] = configuredKind(context);
      return { matched: wanted.includes(kind), reason: `${URL_KEY} ${state}` };
    },
  });
}

function configuredKind({ environment, hasPackage }: ConditionContext): [kind: UrlKind, state?: string] {
  try {
    const url = environment.get(URL_KEY);
    return [kindOfUrl(url), javaDatabaseOf(url)];
  } catch {
    // It refers to a variable that is not set here, as in a build. Binding the settings reports that.
    return [!hasPackage("pg") && hasPackage("mysql2") ? "mysql" : "postgres"];
  }
}
