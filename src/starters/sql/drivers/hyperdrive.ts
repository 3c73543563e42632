import type { Hyperdrive } from "@cloudflare/workers-types";
import {
  allOf,
  anyOf,
  BootError,
  bean,
  type Condition,
  configuration,
  logger,
  onMissingBean,
  onPackage,
  onPlatform,
  Platform,
  provider,
  type Source,
} from "../../../index.ts";
import { DataSource } from "../data-source.ts";
import { findBinding, onDatabaseBinding } from "./bindings.ts";
import type { Connector } from "./server/connector.ts";
import type { Lease } from "./server/server.ts";
import { dataSourceSettings, onUrl } from "./settings.ts";

/** Workers lets an invocation open six connections at once, and `fetch` needs one too. */
const POOL_SIZE = 5;

const databaseServer = bean("databaseServer", {
  // The application may have a bean of that name.
  anonymous: true,
  inject: [Platform, dataSourceSettings, logger("edgeboot.sql")],
  async create(platform, settings, log) {
    const { name } = findBinding(platform, settings.binding);
    const { loadConnector } = await import("./server/connector.ts");
    return loadConnector(settings, log, name ? { name, binding: platform.env[name] as Hyperdrive } : undefined);
  },
});

/** A socket belongs to the invocation that opened it. Queries in turn share one, and only those at once open more. */
const invocationConnections = bean("invocationConnections", {
  scope: "request",
  inject: [databaseServer, dataSourceSettings],
  create: (server, { poolSize = POOL_SIZE }) => server.createPool(poolSize),
  destroy: (pool) => pool.end(),
});

// The name is from when it served PostgreSQL alone, and programs may refer to it.
const serverDataSource = bean("workersPostgresDataSource", {
  provides: [DataSource],
  inject: [databaseServer, provider(invocationConnections)],
  create: (server, connections) =>
    server.dataSource(() =>
      connections.get().then(
        (pool) => pool.acquire(),
        (error) => (isOutsideInvocation(error) ? connectOnce(server) : Promise.reject(error)),
      ),
    ),
});

function isOutsideInvocation(error: unknown): boolean {
  return error instanceof BootError && (error.code === "EB_NO_REQUEST" || error.code === "EB_CLOSED");
}

/** For the start, which belongs to no invocation: the connection is closed when it is given back. */
function connectOnce(server: Connector): Promise<Lease> {
  const pool = server.createPool(1);
  const lease = pool.acquire();
  void pool.end();
  return lease;
}

const onPostgres = allOf(anyOf(onDatabaseBinding("hyperdrive"), onUrl("postgres")), onPackage("pg"));
const onMysql = allOf(anyOf(onDatabaseBinding("hyperdrive"), onUrl("mysql")), onPackage("mysql2"));
const onEither = anyOf(onPostgres, onMysql);

/** Without the build the application answers for packages, and one on PostgreSQL need not answer for MySQL's. */
const onServer: Condition = {
  ...onEither,
  evaluate(context) {
    const outcome = onPostgres.evaluate(context);
    return outcome.matched ? outcome : onEither.evaluate(context);
  },
};

export const serversOnWorkers: readonly Source[] = [
  configuration("workersPostgres", {
    conditions: [onMissingBean(DataSource), onPlatform("workers"), onServer],
    beans: [serverDataSource],
  }),
];
