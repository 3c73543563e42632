import type { Connection, ConnectionOptions, FieldPacket, ResultSetHeader, SslOptions } from "mysql2";
import { pemText } from "../../../pem/index.ts";
import {
  addressOf,
  type BoundHyperdrive,
  firstOf,
  invalidUrl,
  type Link,
  missingPackage,
  type Server,
} from "../server/server.ts";
import type { DataSourceSettings } from "../settings.ts";
import { type Clock, clockIn } from "./clock.ts";
import { mysqlDialect } from "./dialect.ts";
import type { MysqlAnswer } from "./duplicates.ts";
import { type MysqlUrl, readMysqlUrl } from "./url.ts";
import { finishRows, withValues } from "./values.ts";

const OPTIONS: ConnectionOptions = {
  // Workers forbids making code from text.
  disableEval: true,
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  flags: ["-LOCAL_FILES"],
};

type Connect = (options: ConnectionOptions) => Promise<Link>;

export async function loadServer(settings: DataSourceSettings, hyperdrive?: BoundHyperdrive): Promise<Server> {
  const url = hyperdrive ? undefined : readMysqlUrl(settings);
  // With a catch, a bundler does not insist on the package.
  const { default: mysql } = await import("mysql2").catch((cause) => Promise.reject(missingPackage("mysql2", cause)));
  const clock = clockIn(url?.timeZone);
  const ssl = url && (await tlsOptions(url));

  return {
    engine: "mysql",
    location: url ? url.location : `the Hyperdrive binding ${hyperdrive?.name}`,
    socketTimeout: url?.socketTimeout,
    open(timeout, onLost) {
      const connectTimeout = url?.connectTimeout ?? timeout;
      const connect: Connect = (options) =>
        linkTo(mysql.createConnection({ ...OPTIONS, ...options, connectTimeout }), connectTimeout, clock, onLost);
      // Hyperdrive's own connections outlive this one, so nothing is set on them.
      if (!url) return connect(addressOf(hyperdrive as BoundHyperdrive));
      return firstOf(url.hosts.map((host) => () => openSession(connect, url, { ...host, ...url.login, ssl })));
    },
    activityOf: (id) =>
      `select connection_id() as own, count(*) as busy from information_schema.processlist where id = ${id} and command <> 'Sleep'`,
    dialect: mysqlDialect,
  };
}

async function tlsOptions({ tls, certificates }: MysqlUrl): Promise<SslOptions | undefined> {
  if (tls === "disabled") return undefined;
  return {
    ca: await readPem(certificates.ca),
    cert: await readPem(certificates.cert),
    key: await readPem(certificates.key),
    rejectUnauthorized: tls === "verifyca" || tls === "verifyidentity",
    verifyIdentity: tls === "verifyidentity",
  };
}

async function readPem(source: string | undefined): Promise<string | undefined> {
  if (!source || source.startsWith("-----BEGIN")) return source;
  try {
    // Only now, since a Worker with an older compatibility date has no such module.
    return pemText((await import("node:fs")).readFileSync(source.replace(/^classpath:\/?/, "")));
  } catch (error) {
    throw invalidUrl(
      `names a certificate that cannot be read: ${(error as Error).message}`,
      "Give its path from the working directory, also for one that was on the class path.",
    );
  }
}

async function openSession(connect: Connect, url: MysqlUrl, options: ConnectionOptions): Promise<Link> {
  const attempt = (own: ConnectionOptions): Promise<Link> =>
    connect(own).catch((error) => {
      const isAboutTls = error.code === "HANDSHAKE_NO_SSL_SUPPORT" || error.code === "HANDSHAKE_SSL_ERROR";
      // The TLS of Workers has none of the options that `mysql2` passes.
      const isImpossible = /^The options\.\w+ option is not implemented/.test(error.message);
      if (url.tls === "preferred" && (isAboutTls || isImpossible)) return connect({ ...own, ssl: undefined });
      if (!isImpossible) throw error;
      throw invalidUrl(
        "asks for TLS, which mysql2 cannot speak on Workers",
        "Bind a Hyperdrive, which encrypts for it.",
      );
    });
  const link = await attempt(options).catch(async (error) => {
    if (!url.createsDatabase || error.code !== "ER_BAD_DB_ERROR") throw error;
    const creator = await attempt({ ...options, database: undefined });
    const name = options.database?.replaceAll("`", "``");
    await creator.query(`create database if not exists \`${name}\``).finally(creator.end);
    return attempt(options);
  });

  const assignments = [
    url.timeZone ? undefined : "time_zone = '+00:00'",
    url.sessionVariables,
    // Values are written with doubled backslashes, by Kysely too.
    "sql_mode = replace(@@session.sql_mode, 'NO_BACKSLASH_ESCAPES', '')",
  ].filter(Boolean);
  try {
    // In one statement, the last assignment would read the mode from before the URL's own.
    for (const part of url.sessionVariables ? assignments : [assignments.join(", ")]) await link.query(`set ${part}`);
    return link;
  } catch (error) {
    link.socket.destroy();
    throw error;
  }
}

async function linkTo(
  connection: Connection,
  timeout: number,
  clock: Clock,
  onLost: (error: Error) => void,
): Promise<Link> {
  // It is another once TLS has begun.
  const socket = (): Link["socket"] => (connection as unknown as { stream: Link["socket"] }).stream;
  // `mysql2` does not tell TLS the host if that is an address, and the certificate would be checked for "localhost".
  Object.assign(socket(), { _host: connection.config.host });
  // An error event that nobody hears ends the process.
  connection.on("error", onLost);
  await new Promise<void>((resolve, reject) => {
    // The limit that `mysql2` has ends with the server's first word.
    const timer = setTimeout(() => settle(new Error(`no login within ${timeout} ms`)), timeout);
    const settle = (error?: Error | null): void => {
      clearTimeout(timer);
      if (error) {
        reject(error);
        socket().destroy();
      } else {
        resolve();
      }
    };
    connection.connect(settle);
  });

  return {
    id: connection.threadId,
    socket: socket(),
    query: (sql, parameters = []) =>
      new Promise<[unknown, FieldPacket[]]>((resolve, reject) => {
        connection.query(withValues(sql, parameters, clock), (error, result, fields) => {
          if (error?.fatal) onLost(error);
          // The error's own copy of the query has the values in it, which must not reach a log.
          if (error) reject(Object.assign(error, { sql }));
          else resolve([result, fields]);
        });
      }).then(([result, fields]) => toAnswer(sql, result, fields, clock)),
    end: () => new Promise((resolve) => connection.end(() => resolve())),
  };
}

function toAnswer(sql: string, result: unknown, fields: FieldPacket[], clock: Clock): MysqlAnswer {
  if (!Array.isArray(result)) {
    const { affectedRows, changedRows, insertId, info } = result as ResultSetHeader;
    return {
      rows: [],
      numAffectedRows: BigInt(affectedRows),
      numChangedRows: BigInt(changedRows ?? 0),
      insertId: Number(insertId) === 0 ? undefined : BigInt(insertId),
      info,
    };
  }
  // A procedure gives several sets of rows, and then its status.
  if (Array.isArray(fields[0])) return toAnswer(sql, result[0], fields[0], clock);
  finishRows(result, fields, clock);
  const isWrite = /^\s*(insert|replace|update|delete)\b/i.test(sql);
  return { rows: result, numAffectedRows: isWrite ? BigInt(result.length) : undefined };
}
