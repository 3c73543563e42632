import type { Variables } from "../../environment/variables.ts";
import type { WranglerConfig } from "./wrangler-config.ts";

/** The members by which a condition may tell one kind of binding from another, by the table that declares it. */
const MEMBERS: Readonly<Record<string, readonly string[]>> = {
  d1_databases: ["prepare", "batch", "exec", "withSession"],
  hyperdrive: ["connectionString", "host", "port", "user", "password", "database", "connect"],
  kv_namespaces: ["get", "getWithMetadata", "put", "delete", "list"],
  r2_buckets: ["head", "get", "put", "delete", "list", "createMultipartUpload"],
  "queues.producers": ["send", "sendBatch"],
  analytics_engine_datasets: ["writeDataPoint"],
};

/** Not a plain object, so that it is no variable. Its members are there, and do nothing. */
export class StandInBinding {
  constructor(table: string) {
    for (const member of MEMBERS[table] ?? []) Object.assign(this, { [member]: undefined });
  }
}

/** A Worker's `env`, as far as its config tells. */
export function envOf(wrangler: WranglerConfig | undefined): Variables {
  const bindings = [...(wrangler?.bindings ?? [])].map(([name, table]) => [name, new StandInBinding(table)]);
  return { ...wrangler?.vars, ...Object.fromEntries(bindings) };
}
