import { type BinaryOperationNode, PostgresDialect, type PostgresPool, PostgresQueryCompiler } from "kysely";
import type { Client, ClientConfig } from "pg";
import { BootError } from "../../../../index.ts";
import { outcomeOfEmptyList } from "../server/empty-lists.ts";
import {
  addressOf,
  type BoundHyperdrive,
  firstOf,
  type Lease,
  type Link,
  missingPackage,
  type Server,
} from "../server/server.ts";
import type { DataSourceSettings } from "../settings.ts";
import { type PostgresUrl, readPostgresUrl } from "./url.ts";
import { finishRows, toParameter, typeParsers } from "./values.ts";

const NO_TLS = "The server does not support SSL connections";

export async function loadServer(settings: DataSourceSettings, hyperdrive?: BoundHyperdrive): Promise<Server> {
  const url: PostgresUrl = hyperdrive
    ? { location: `the Hyperdrive binding ${hyperdrive.name}`, hosts: [] }
    : readPostgresUrl(settings);
  // With a catch, a bundler does not insist on the package.
  const { default: pg } = await import("pg").catch((cause) => Promise.reject(missingPackage("pg", cause)));
  const types = typeParsers(pg);

  async function open(timeout: number, onLost: (error: Error) => void): Promise<Link> {
    const connectionTimeoutMillis = url.connectTimeout ?? timeout;
    const connect = (config: ClientConfig): Promise<Link> =>
      linkTo(new pg.Client({ ...config, types, connectionTimeoutMillis, keepAlive: true }), onLost);
    if (hyperdrive) return connect(addressOf(hyperdrive));

    const toHost = async ([first, second]: readonly string[]): Promise<Link> => {
      const link = await connect({ connectionString: first }).catch((error) => {
        if (!second || !mayBeAboutTls(error)) throw explained(error, url.location);
        return connect({ connectionString: second }).catch((other) => {
          throw other.code === "28000" && error.message !== NO_TLS ? error : other;
        });
      });
      return url.needsPrimary ? requirePrimary(link) : link;
    };
    return firstOf(url.hosts.map((host) => () => toHost(host)));
  }

  return {
    ...url,
    engine: "postgres",
    open,
    activityOf: (id) =>
      `select pg_backend_pid() as own, count(*) as busy from pg_stat_activity where pid = ${id} and coalesce(state, '') not like 'idle%'`,
    dialect,
  };
}

async function linkTo(client: Client, onLost: (error: Error) => void): Promise<Link> {
  // An error event that nobody hears ends the process.
  await client.on("error", onLost).connect();
  return {
    id: (client as { processID?: number }).processID,
    socket: client.connection.stream,
    async query(sql, parameters = []) {
      try {
        const result = await client.query(sql, parameters.map(toParameter));
        finishRows(result);
        return result;
      } catch (error) {
        // The server hangs up next, and the connection must not be lent in between.
        if ((error as { severity?: string }).severity === "FATAL") onLost(error as Error);
        throw error;
      }
    },
    end: () => client.end(),
  };
}

async function requirePrimary(link: Link): Promise<Link> {
  const { rows } = await link.query("show transaction_read_only");
  if (rows[0]?.transaction_read_only === "off") return link;
  link.socket.destroy();
  throw new Error("the server is read-only, and targetServerType asks for the primary");
}

/** Whether the same server might take a connection with TLS where it refused one without, or the other way round. */
function mayBeAboutTls({ code = "", message }: Error & { code?: string }): boolean {
  const isFromServer = /^[\dA-Z]{5}$/.test(code) && code !== "EPIPE";
  return isFromServer ? code === "28000" : !/timeout|ECONNREFUSED|ENOTFOUND/.test(`${code} ${message}`);
}

function explained(cause: Error, location: string): Error {
  if (cause.message !== NO_TLS && !/certificate/i.test(cause.message)) return cause;
  const description = `No verified connection to ${location} could be had: ${cause.message}`;
  const action =
    "Name the server's authority with sslrootcert=path/to/ca.pem in the URL. To give sslmode the meaning that it has to JDBC and psql, where require and prefer verify nothing, add uselibpqcompat=true.";
  return new BootError({ code: "EB_DATABASE_UNAVAILABLE", description, action }, { cause });
}

function dialect(acquire: () => Promise<Lease>): PostgresDialect {
  class Compiler extends PostgresQueryCompiler {
    protected override visitBinaryOperation(node: BinaryOperationNode): void {
      const outcome = outcomeOfEmptyList(node);
      if (outcome) this.append(outcome);
      else super.visitBinaryOperation(node);
    }
  }
  // A lease has what Kysely uses of a client. The data source closes the pool.
  const pool = { connect: acquire, end: async () => {} } as unknown as PostgresPool;
  return Object.assign(new PostgresDialect({ pool }), { createQueryCompiler: () => new Compiler() });
}
