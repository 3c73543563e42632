import { workersHost } from "../../../adapters/workers/host.ts";
import type { WranglerConfig } from "../check/wrangler-config.ts";
import type { Target } from "./target.ts";

export const workersTarget: Target = {
  name: "workers",
  readsDisk: false,
  host: () => workersHost,
  entry: `import { workers } from "edgeboot/workers";\nexport default workers(app);`,
  conditions: (wrangler) => (wrangler?.all.every(isOnD1Alone) ? ["edgeboot-d1"] : []),
  // As Wrangler resolves. Only this platform honours a `browser` field that maps a package's files.
  esbuild: { platform: "browser", conditions: ["workerd", "worker", "browser"], target: "es2024" },
};

/** Then the SQL starter can never choose PostgreSQL, and `pg` stays out even if another target has it installed. */
function isOnD1Alone({ bindings }: WranglerConfig): boolean {
  return bindings.get("DB") === "d1_databases" && ![...bindings.values()].includes("hyperdrive");
}
