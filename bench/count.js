// node bench/count.js [plain] [starters] [scope] [jwt] [unplanned] [bundled] [lambda]
// The rows of the benchmark in instructions, for a machine that is too busy to time them. It needs Valgrind.
import { probe } from "./apps.js";
import { buildAll } from "./build.js";
import { countOnLambda, countOnWorkerd } from "./instructions.js";
import { printTable } from "./samples.js";
import { SCENARIOS } from "./scenarios.js";
import { contendersOf } from "./workers.js";

const COLD = { measure: "cold", name: "edgeboot" };
const QUIET = { measure: "cold", name: "quiet", remark: " without the log line" };
const FIRST = { measure: "first request", name: "quiet", remark: " without the log line" };
const WARM = { measure: "warm call", name: "edgeboot" };
const QUESTIONS = { cold: {}, "first request": { calls: 1 }, "warm call": { calls: 2000, warm: true } };

function onWorkerd(section, scenario, rows, options) {
  const measures = [...new Set(rows.map(({ measure }) => measure))];
  const samples = [...measures.map((measure) => ({ measure, name: "hono" })), ...rows];
  const questions = samples.map(({ measure, name }) => ({ name, ...QUESTIONS[measure] }));
  const counts = countOnWorkerd(section, contendersOf(section, scenario, options), questions);
  return rows.map(({ measure, remark = "" }, index) => [
    measure + remark,
    counts[measures.indexOf(measure)],
    counts[measures.length + index],
  ]);
}

const SECTIONS = {
  plain: (name) => onWorkerd(name, SCENARIOS.plain(), [COLD, QUIET, FIRST]),
  starters: (name) => onWorkerd(name, SCENARIOS.starters(), [COLD, QUIET, FIRST, WARM]),
  scope: (name) => onWorkerd(name, SCENARIOS.requestScope(), [WARM]),
  jwt: (name) => onWorkerd(name, SCENARIOS.jwt(), [COLD, QUIET, WARM]),
  unplanned: (name) => onWorkerd(name, SCENARIOS.unplanned(), [COLD]),
  bundled: (name) => onWorkerd(name, SCENARIOS.plain(), [COLD], { inModules: false }),
  async lambda() {
    const bundles = Object.entries(await buildAll(50, "lambda"));
    const counts = bundles.map(([name, bundle]) => countOnLambda(`lambda-${name}`, bundle, probe(50)));
    return [["cold", ...(await Promise.all(counts))]];
  },
};

const inThousands = (count) => Math.round(count / 1000).toLocaleString("en");
const rows = [];
for (const section of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
  for (const [measure, hono, edgeboot] of await SECTIONS[section](section)) {
    rows.push([`${section}, ${measure}`, inThousands(hono), inThousands(edgeboot), `${(edgeboot / hono).toFixed(2)}×`]);
  }
}
printTable(["Thousands of instructions", "Hono", "edgeboot", "edgeboot ÷ Hono"], rows);
