import { edgebootApp, probe } from "./apps.js";
import { interleave, printTable, quantile } from "./samples.js";
import { kilobytesAtStart, uploadEdgeboot } from "./uploads.js";
import { startWorkerd } from "./workerd.js";

const SERVICES = 50;
const starter = (name, more) => ({
  imports: `import * as ${name} from "edgeboot/${name}";`,
  starters: [`${name}.${name}`],
  ...more,
});

/** The least that makes an application use each feature. */
const FEATURES = {
  none: {},
  "A bean with `destroy`": { beans: [`bean("pool", { create: () => 1, destroy() {} })`] },
  "A request-scoped bean": { beans: [`bean("session", { scope: "request", create: () => 1 })`] },
  Decorators: {
    imports: `import { Service } from "edgeboot/decorators"; @Service() class Decorated {}`,
    beans: ["Decorated"],
  },
  "`actuator`": starter("actuator"),
  "`builtInMetrics`": starter("metrics", { starters: [], beans: ["metrics.builtInMetrics"] }),
  "`openapi`": starter("openapi"),
  "`sql`, on D1": starter("sql", { beans: [`bean("store", { inject: [sql.database()], create: (db) => db })`] }),
  "`cache`": starter("cache", {
    beans: [`bean("store", { inject: [cache.namedCache("a")], create: (cache) => cache })`],
  }),
  "`scheduling`": starter("scheduling", { beans: [`scheduling.scheduled("job", { cron: "0 4 * * *", run() {} })`] }),
  "`messaging`": starter("messaging", { beans: [`messaging.consumer("reader", { queue: "jobs", handle() {} })`] }),
  "`storage`, on R2": starter("storage", {
    beans: [`bean("store", { inject: [storage.bucket("uploads")], create: (bucket) => bucket })`],
  }),
  "`security`, on an open route": starter("security", {
    beans: [`security.accessRules("rules", { rules: [{ path: "/*", allow: "anyone" }] })`],
  }),
};

const WRANGLER_CONFIG = {
  d1_databases: [{ binding: "DB", database_name: "shop", database_id: "0" }],
  kv_namespaces: [{ binding: "CACHE", id: "0" }],
  r2_buckets: [{ binding: "UPLOADS", bucket_name: "uploads" }],
  triggers: { crons: ["0 4 * * *"] },
  queues: { consumers: [{ queue: "jobs" }] },
};

/** What each feature adds to the benchmark's application on workerd. */
export async function compareFeatures(rounds) {
  const uploads = Object.fromEntries(
    Object.entries(FEATURES).map(([name, extra], index) => {
      const upload = uploadEdgeboot(`feature-${index}`, edgebootApp(SERVICES, extra), WRANGLER_CONFIG);
      return [name, { ...upload, probe: probe(SERVICES) }];
    }),
  );
  const names = Object.keys(uploads);
  await using workerd = await startWorkerd(uploads);
  const cold = await interleave(names, rounds, workerd.cold);
  const warm = await interleave(names, Math.ceil(rounds / 6), (name) => workerd.warm(name, 3000));
  const added = (samples, name) =>
    quantile(samples[name].map((sample, round) => sample - samples.none[round])).toFixed(1);
  const kilobytes = (name) => (kilobytesAtStart(uploads[name]) - kilobytesAtStart(uploads.none)).toFixed(1);
  const rows = names.slice(1).map((name) => [name, kilobytes(name), added(cold, name), added(warm, name)]);
  printTable(["Added by", "KB gzipped", "ms cold", "µs warm"], rows);
}
