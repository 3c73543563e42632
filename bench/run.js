// npm run bench -- [--services 5,50,500] [--only workerd,lambda,http,variants,security,features,example,kafka,storage,reload] [--rounds 30] [--no-nest]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import autocannon from "autocannon";
import { edgebootApp, probe } from "./apps.js";
import { buildAll, buildEdgeboot } from "./build.js";
import { measureExample, measureExampleOnLambda } from "./example.js";
import { compareFeatures } from "./features.js";
import { compareKafka } from "./kafka.js";
import { measureLambda } from "./lambda.js";
import { startServer } from "./processes.js";
import { benchmarkReload } from "./reload.js";
import { interleave, printTable, quantile, ratio } from "./samples.js";
import { measureStorage } from "./storage.js";
import { comparePlain, compareSecurity, compareVariants } from "./workers.js";

const { values: options } = parseArgs({
  allowNegative: true,
  options: {
    services: { type: "string", default: "50,5,500" },
    only: { type: "string", default: "workerd,lambda,http,variants,security,features,example,kafka,storage,reload" },
    rounds: { type: "string", default: "30" },
    nest: { type: "boolean", default: true },
  },
});
const rounds = Number(options.rounds);
const fewRounds = Math.ceil(rounds / 3);
/** NestJS is too slow for as many calls as the others need. */
const callsFor = (name) => (name === "nest" ? 500 : 5000);

const SECTIONS = {
  workerd: (services, row) => comparePlain(services, { rounds, row }, options.nest),

  async lambda(services, row) {
    const bundles = await buildAll(services, "lambda", options.nest);
    const split = buildEdgeboot(`edgeboot-${services}-split`, edgebootApp(services), "lambda", "--split");
    const sample = (some, count, calls) =>
      interleave(Object.keys(some), count, (name) => measureLambda(some[name], probe(services), calls(name)));
    const pick = (samples, key) =>
      Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, all.map((one) => one[key])]));
    const starts = await sample({ ...bundles, split }, rounds, () => 0);
    const cold = pick(starts, "cold");
    row("Lambda, cold", "ms", cold);
    row("… with --split", "ms", { hono: cold.hono, edgeboot: cold.split });
    row("Lambda, warm call", "µs", pick(await sample(bundles, fewRounds, callsFor), "warm"));
    row("Lambda, heap after start", "MB", pick(starts, "heap"));
  },

  async http(services, row) {
    const bundles = await buildAll(services, "node", options.nest);
    const { path, body } = probe(services);
    const measure = async (name) => {
      await using server = await startServer(bundles[name]);
      const load = (duration) => autocannon({ url: server.url + path, connections: 50, duration, expectBody: body });
      await load(1);
      const { requests, duration, errors, mismatches, non2xx } = await load(2);
      if (errors || mismatches || non2xx) throw new Error(`${name} gave wrong answers`);
      return requests.total / duration;
    };
    row(
      "Node over HTTP, requests a second",
      "",
      await interleave(Object.keys(bundles), Math.ceil(rounds / 5), measure),
    );
  },
};

console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Medians; ratios to Hono with their quartiles.\n`,
);
const sections = options.only.split(",");

/** Prints the rows that `measure` reports. */
async function table(title, measure) {
  const rows = [];
  await measure((name, unit, { hono, edgeboot, nest }) => {
    const median = (samples) => `${Number(quantile(samples).toPrecision(3))} ${unit}`.trim();
    rows.push([name, median(hono), median(edgeboot), ratio(edgeboot, hono), nest ? ratio(nest, hono) : ""]);
  });
  if (rows.length > 0) printTable([title, "Hono", "edgeboot", "edgeboot ÷ Hono", "NestJS ÷ Hono"], rows);
}

for (const services of options.services.split(",").map(Number)) {
  await table(`${services} services, ${services * 2} routes`, async (row) => {
    for (const section of sections) await SECTIONS[section]?.(services, row);
  });
}
if (sections.includes("variants")) await table("50 services on workerd", (row) => compareVariants({ rounds, row }));
if (sections.includes("security")) await table("50 services on workerd", (row) => compareSecurity({ rounds, row }));
if (sections.includes("features")) await compareFeatures(rounds);
if (sections.includes("example")) {
  await measureExample(rounds);
  await measureExampleOnLambda(rounds);
}
if (sections.includes("kafka")) await compareKafka();
if (sections.includes("storage")) await measureStorage();
if (sections.includes("reload")) await benchmarkReload();
