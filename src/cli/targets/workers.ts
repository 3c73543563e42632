import { workersHost } from "../../../adapters/workers/host.ts";
import { findWranglerFile, readWranglerEnvironments } from "../check/wrangler-config.ts";
import type { Target } from "./target.ts";

export const workersTarget: Target = {
  name: "workers",
  readsDisk: false,
  host: () => workersHost,
  entry: `import { workers } from "edgeboot/workers";\nexport default workers(app);`,
  conditions: (root) => (isOnD1Alone(root) ? ["edgeboot-d1"] : []),
  esbuild: {
    platform: "neutral",
    conditions: ["workerd", "worker", "browser"],
    mainFields: ["browser", "module", "main"],
    target: "es2024",
    // Wrangler uploads these as modules of their own.
    loader: { ".wasm": "copy" },
  },
};

/** Then the SQL starter can never choose PostgreSQL, and `pg` stays out even if another target has it installed. */
function isOnD1Alone(root: string): boolean {
  const file = findWranglerFile(root);
  if (!file) return false;
  return readWranglerEnvironments(file).every(
    ({ bindings }) => bindings.get("DB") === "d1_databases" && ![...bindings.values()].includes("hyperdrive"),
  );
}
