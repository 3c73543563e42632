import type { Logger } from "../../../../index.ts";
import type { DataSource } from "../../data-source.ts";
import { type DataSourceSettings, kindOfUrl } from "../settings.ts";
import { Pool } from "./pool.ts";
import type { BoundHyperdrive, Lease } from "./server.ts";

/** The way to one PostgreSQL or MySQL server. */
export interface Connector {
  /** It connects when it is first asked for a connection. */
  createPool(size: number): Pool;
  /** A data source on whatever `acquire` gives. */
  dataSource(acquire: () => Promise<Lease>): DataSource;
}

export async function loadConnector(
  settings: DataSourceSettings,
  log: Logger,
  hyperdrive?: BoundHyperdrive,
): Promise<Connector> {
  const isMysql = kindOfUrl(hyperdrive ? hyperdrive.binding.connectionString : settings.url) === "mysql";
  const { loadServer } = await (isMysql ? import("#mysql") : import("../postgres/server.ts"));
  const server = await loadServer(settings, hyperdrive);
  const { engine, location, currentSchema } = server;

  const createPool = (size: number): Pool => new Pool(server, { size, timeout: settings.connectionTimeout, log });
  const dataSource = (acquire: () => Promise<Lease>): DataSource => ({
    engine,
    location,
    currentSchema,
    dialect: server.dialect(acquire),
    isolated() {
      const pool = createPool(1);
      return { ...dataSource(() => pool.acquire()), close: () => pool.end() };
    },
  });
  return { createPool, dataSource };
}
