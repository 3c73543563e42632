import { invalidUrl, timeLimit, unreadableUrl, urlsByHost } from "../server/server.ts";
import { type DataSourceSettings, plainUrl } from "../settings.ts";

export type TlsMode = "disabled" | "preferred" | "required" | "verifyca" | "verifyidentity";

/** Connector/J's words, then MariaDB's and PostgreSQL's for the same. */
const TLS_MODES: readonly (readonly [TlsMode, ...string[]])[] = [
  ["disabled", "disable", "false"],
  ["preferred", "prefer"],
  ["required", "require", "trust"],
  ["verifyca"],
  ["verifyidentity", "verifyfull", "true"],
];

export interface MysqlUrl {
  readonly location: string;
  readonly hosts: readonly { readonly host: string; readonly port: number }[];
  readonly login: { readonly user: string; readonly password: string; readonly database?: string };
  readonly tls: TlsMode;
  /** Each is a path, or PEM text. */
  readonly certificates: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  /** The zone of the times in the database, if it is not UTC. */
  readonly timeZone?: string;
  readonly sessionVariables?: string;
  readonly createsDatabase: boolean;
  readonly connectTimeout?: number;
  readonly socketTimeout?: number;
}

/** So that `sslMode`, `ssl-mode` and `SSL_MODE` are one. */
const relaxed = (word: string): string => word.toLowerCase().replace(/[-_]/g, "");

type Parameters = (name: string) => string | undefined;

export function readMysqlUrl({ url = "", username, password }: DataSourceSettings): MysqlUrl {
  // The hosts are tried in turn, which is what these two words ask for.
  const urls = urlsByHost(plainUrl(url).replace(/^(mariadb):(?:sequential|failover):/i, "$1:"));
  const [first] = urls;
  const given = new Map([...first.searchParams].map(([name, value]) => [relaxed(name), value]));
  const get: Parameters = (name) => given.get(relaxed(name));

  const store = ["trustCertificateKeyStoreUrl", "clientCertificateKeyStoreUrl", "trustStore", "keyStore"].find(get);
  if (store) {
    throw invalidUrl(`names a Java key store in ${store}`, "Name PEM files in ssl-ca, ssl-cert and ssl-key instead.");
  }
  const zone = get("connectionTimeZone") ?? get("serverTimezone");
  return {
    location: `mysql://${urls.map(({ host }) => host).join()}${first.pathname}`,
    hosts: urls.map(({ hostname, port }) => ({
      host: hostname.replace(/^\[|\]$/g, "") || "localhost",
      port: Number(port || 3306),
    })),
    login: {
      user: username || get("user") || decode(first.username),
      password: password || get("password") || decode(first.password),
      database: decode(first.pathname.slice(1)) || undefined,
    },
    tls: tlsMode(get, first.protocol === "mariadb:"),
    certificates: { ca: get("ssl-ca") ?? get("serverSslCert"), cert: get("ssl-cert"), key: get("ssl-key") },
    timeZone: zone && !/^(utc|gmt|z)$/i.test(zone) ? zone : undefined,
    sessionVariables: get("sessionVariables"),
    createsDatabase: get("createDatabaseIfNotExist") === "true",
    connectTimeout: timeLimit("connectTimeout", get("connectTimeout"), 1),
    socketTimeout: timeLimit("socketTimeout", get("socketTimeout"), 1),
  };
}

function tlsMode(get: Parameters, isMariadb: boolean): TlsMode {
  const named = get("sslMode");
  if (named) {
    const [mode] = TLS_MODES.find((words) => words.includes(relaxed(named))) ?? [];
    if (mode) return mode;
    throw invalidUrl("has an unknown sslMode", "Use DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY.");
  }
  // The older switches, which differ between the two JDBC drivers.
  const is = (name: string): boolean => /^(true|yes|1|)$/i.test(get(name) ?? "no");
  if (get("useSSL") !== undefined && !is("useSSL")) return "disabled";
  // Hosting services write these two into the URLs that they hand out.
  const ssl = get("ssl") ?? get("sslaccept");
  if (ssl !== undefined) return /^(false|0)$/i.test(ssl) ? "disabled" : "verifyidentity";
  if (isMariadb) {
    if (!is("useSSL")) return "disabled";
    if (is("trustServerCertificate")) return "required";
    return is("disableSslHostnameVerification") ? "verifyca" : "verifyidentity";
  }
  if (is("verifyServerCertificate") || get("ssl-ca")) return "verifyca";
  return is("requireSSL") ? "required" : "preferred";
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw unreadableUrl();
  }
}
