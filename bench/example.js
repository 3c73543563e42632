import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { interleave, quantile } from "./samples.js";
import { kilobytesAtStart, uploadOf } from "./uploads.js";
import { startWorkerd } from "./workerd.js";

const PROBE = { path: "/actuator/health/liveness", body: '{"status":"UP"}' };
const HISTORY = "edgeboot_migrations";

/** The example's first request, from the handler's call to the reply: the part that counts as a request's CPU time. */
export async function measureExample(rounds) {
  const upload = uploadOf(join(import.meta.dirname, ".."), "example");
  const example = { ...upload, probe: PROBE, rows: { [HISTORY]: await historyOf(upload) } };
  await using workerd = await startWorkerd({ example, quiet: { ...example, quiet: true } });
  const samples = await interleave(["example", "quiet"], rounds, workerd.firstRequest);
  const [loud, quiet] = [samples.example, samples.quiet].map((times) => quantile(times).toFixed(0));
  const size = `${kilobytesAtStart(upload).toFixed(1)} KB gzipped at the start`;
  console.log(`The example: ${size}, first request ${loud} ms, or ${quiet} ms without the log line.\n`);
}

/** What a real D1 holds once the migrations are applied, which is what every isolate but the first finds. */
async function historyOf({ modules }) {
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      cf: false,
      modules: Object.entries(modules)
        .sort(([a], [b]) => a.includes("/") - b.includes("/"))
        .map(([path, contents]) => ({ type: "ESModule", path, contents })),
      compatibilityDate: "2026-12-01",
      d1Databases: ["DB"],
      kvNamespaces: ["CACHE"],
      queueProducers: ["CLICKS"],
      handleStructuredLogs() {},
    }),
  );
  try {
    await (await miniflare.dispatchFetch(`http://app${PROBE.path}`)).text();
    return (await (await miniflare.getD1Database("DB")).prepare(`select * from ${HISTORY}`).all()).results;
  } finally {
    await miniflare.dispose();
  }
}
