import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { buildProject, OUTPUT } from "./build.js";
import { measureLambda } from "./lambda.js";
import { interleave, quantile, ratio } from "./samples.js";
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

/** On PostgreSQL and SQS. The probe asks neither, and with no migrations the start does not, so nothing listens there. */
const LAMBDA_VARIABLES = {
  BOOT_DATASOURCE_URL: "postgres://links@127.0.0.1:1/links",
  BOOT_SQL_MIGRATIONS_ENABLED: "false",
  AWS_ENDPOINT_URL: "http://127.0.0.1:1",
  AWS_REGION: "eu-west-1",
  AWS_ACCESS_KEY_ID: "none",
  AWS_SECRET_ACCESS_KEY: "none",
  AWS_EC2_METADATA_DISABLED: "true",
};

/** The example's cold start on Lambda, as one file and in modules. */
export async function measureExampleOnLambda(rounds) {
  const root = join(import.meta.dirname, "../examples/shortlinks");
  const bundles = {
    whole: buildProject(root, join(OUTPUT, "example-lambda"), "lambda"),
    split: buildProject(root, join(OUTPUT, "example-lambda-split"), "lambda", "--split"),
  };
  const probe = { ...PROBE, variables: LAMBDA_VARIABLES };
  const cold = async (name) => (await measureLambda(bundles[name], probe, 0)).cold;
  const samples = await interleave(Object.keys(bundles), rounds, cold);
  const [whole, split] = [samples.whole, samples.split].map((times) => quantile(times).toFixed(0));
  console.log(
    `The example on Lambda, cold: ${whole} ms, or ${split} ms with --split, ${ratio(samples.split, samples.whole)}.\n`,
  );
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
