import { invalidUrl, timeLimit, unreadableUrl, urlsByHost } from "../server/server.ts";
import { type DataSourceSettings, plainUrl } from "../settings.ts";

const SSL_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"];

export interface PostgresUrl {
  readonly location: string;
  /** For each host, the connection strings for `pg`: a second one is for when the first is turned away. */
  readonly hosts: readonly (readonly string[])[];
  readonly currentSchema?: string;
  readonly connectTimeout?: number;
  readonly socketTimeout?: number;
  readonly needsPrimary?: boolean;
}

export function readPostgresUrl({ url = "", username, password }: DataSourceSettings): PostgresUrl {
  const isJdbc = /^\s*jdbc:/i.test(url);
  // JDBC lets the host be left out.
  const text = isJdbc ? plainUrl(url).replace(/^postgresql:(?!\/\/)\/?/i, "postgresql://localhost/") : plainUrl(url);
  if (!/^postgres(ql)?:\/\//i.test(text)) throw unreadableUrl();
  const urls = urlsByHost(text);
  const [{ searchParams: parameters, pathname }] = urls;
  // Where `pg` looks first.
  if (username) parameters.set("user", username);
  if (password) parameters.set("password", password);
  normalizeSsl(parameters, isJdbc);

  const jdbc = isJdbc ? translateJdbc(parameters, urls.length) : {};
  const modes = isJdbc ? jdbcSslModes(parameters) : [undefined];
  const hosts = urls.map((host) =>
    modes.map((mode) => {
      const own = new URLSearchParams(parameters);
      if (mode) own.set("sslmode", mode);
      return Object.assign(new URL(host), { search: own.toString() }).href;
    }),
  );
  return { ...jdbc, location: `postgres://${urls.map(({ host }) => host).join()}${pathname}`, hosts };
}

/** `pg` takes any word but `true`, `1` and `0` for TLS options, and throws where nobody can catch it. */
function normalizeSsl(parameters: URLSearchParams, isJdbc: boolean): void {
  const ssl = parameters.get("ssl")?.toLowerCase();
  if (ssl === undefined || ssl === "no-verify" || (ssl === "" && !isJdbc)) return;
  if (["", "true", "1", "require"].includes(ssl)) parameters.set("ssl", "true");
  else if (ssl === "false" && isJdbc) parameters.delete("ssl");
  else if (ssl === "false" || ssl === "0") parameters.set("ssl", "0");
  else
    throw invalidUrl(
      "has a value for ssl that is neither true nor false",
      "Write sslmode=verify-full or sslmode=disable.",
    );
}

/** Gives `pg` the JDBC driver's parameters under its own names, and returns those that it has no name for. */
function translateJdbc(parameters: URLSearchParams, hosts: number): Omit<PostgresUrl, "location" | "hosts"> {
  const currentSchema = parameters.get("currentSchema") || undefined;
  if (currentSchema) {
    const option = `-c search_path=${currentSchema.replace(/[\\\s]/g, "\\$&")}`;
    parameters.set("options", `${parameters.get("options") ?? ""} ${option}`.trim());
  }
  const name = parameters.get("ApplicationName");
  if (name) parameters.set("application_name", name);

  const target = parameters.get("targetServerType") ?? "any";
  const needsPrimary = target === "primary" || target === "master";
  if (hosts > 1 && target !== "any" && !needsPrimary) {
    throw invalidUrl("has a targetServerType other than any or primary", "Name the one host that you mean.");
  }
  const seconds = (key: string): number | undefined => timeLimit(key, parameters.get(key), 1000);
  return {
    currentSchema,
    needsPrimary,
    connectTimeout: seconds("loginTimeout") ?? seconds("connectTimeout"),
    socketTimeout: seconds("socketTimeout"),
  };
}

/**
 * The `sslmode`s to try in turn. `undefined` leaves the choice to `pg`.
 *
 * `pg` verifies the server in full under every mode that JDBC lets go unverified, and URLs in use rely on that. So
 * those modes have JDBC's meaning only beside `uselibpqcompat=true`, which is `pg`'s own switch for it.
 */
function jdbcSslModes(parameters: URLSearchParams): (string | undefined)[] {
  const mode = parameters.get("sslmode")?.toLowerCase();
  const isLiteral = parameters.get("uselibpqcompat") === "true";
  if (!mode) {
    const isChosen = ["ssl", "sslcert", "sslkey", "sslrootcert", "sslnegotiation"].some((key) => parameters.has(key));
    if (isChosen || globalThis.process?.env.PGSSLMODE) return [undefined];
    return [isLiteral ? "prefer" : "no-verify", "disable"];
  }
  if (!SSL_MODES.includes(mode)) throw invalidUrl("has an unknown sslmode", `Use one of ${SSL_MODES.join(", ")}.`);
  if (!isLiteral) return [mode === "disable" || mode === "no-verify" ? mode : "verify-full"];
  return mode === "prefer" ? ["prefer", "disable"] : mode === "allow" ? ["disable", "prefer"] : [mode];
}
