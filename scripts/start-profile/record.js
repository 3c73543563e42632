// Notes which of the compiled library's functions a start calls. `edgeboot build` has V8 compile those in one pass.
import { readFileSync, writeFileSync } from "node:fs";
import { Session } from "node:inspector/promises";

const LIBRARY = new URL("../../lib/", import.meta.url).href;

// V8 only counts calls in code that it compiles from here on, so all else is imported later.
const session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.startPreciseCoverage", { callCount: true });

/** Adds to `called` the functions that have run since the last time: for each file, the lines on which they begin. */
async function takeCalls(called = {}) {
  const { result } = await session.post("Profiler.takePreciseCoverage");
  // Sorted, so that building twice gives the same bytes.
  const scripts = result.filter(({ url }) => url.startsWith(LIBRARY)).sort((a, b) => (a.url < b.url ? -1 : 1));
  for (const { url, functions } of scripts) {
    const code = readFileSync(new URL(url), "utf8");
    const path = url.slice(LIBRARY.length);
    const lines = functions
      // Neither a module's top level nor what sets a class's fields is a function in the code.
      .filter(
        ({ functionName, ranges: [{ count, endOffset }] }) =>
          count > 0 && endOffset < code.length && functionName[0] !== "<",
      )
      .map(({ ranges: [{ startOffset }] }) => code.slice(0, startOffset).split("\n").length - 1);
    if (lines.length > 0) called[path] = [...new Set([...(called[path] ?? []), ...lines])].sort((a, b) => a - b);
  }
  return called;
}

/** What only the starters make a start call is no part of other applications' starts. */
const ofStarters = (called) => Object.entries(called).filter(([path]) => path.startsWith("src/starters/"));

const { workers } = await import("../../lib/adapters/workers/workers.js");
const { lambdaWithoutImports } = await import("../../lib/adapters/lambda/lambda.js");
const { __standIns } = await import("../../lib/adapters/lambda/stand-ins/index.js");
const loading = await takeCalls();

// An entry point loads much that a bundle leaves out.
await Promise.all([import("edgeboot"), import("edgeboot/web"), import("edgeboot/packaging")]);
await takeCalls();
const { CONTENTS, files, plain } = await import("./sample-application.js");
const declaring = await takeCalls(loading);
const { withStarters } = await import("./sample-starters.js");
const declaringStarters = await takeCalls();

const { lambdaHost } = await import("../../lib/adapters/lambda/host.js");
const { workersHost } = await import("../../lib/adapters/workers/host.js");
const { planEach } = await import("../../lib/src/cli/build/plans/deployments.js");
const { StandInBinding } = await import("../../lib/src/cli/check/stand-in-bindings.js");
const { START_PROFILE } = await import("../../lib/src/cli/build/eager/start-profile.js");

const BINDINGS = { DB: "d1_databases", CACHE: "kv_namespaces", ORDERS: "queues.producers" };
const bindings = Object.entries(BINDINGS).map(([name, table]) => [name, new StandInBinding(table)]);
const env = { ...Object.fromEntries(bindings), VAULT_API_KEY: "a made-up key" };
// The start only checks that these are functions.
for (const [, binding] of bindings) for (const member in binding) binding[member] = () => {};

async function planned(app, host, variables) {
  const subject = { application: app.options, host, contents: CONTENTS };
  const { stored, obstacles } = await planEach(subject, [{ name: "the sample", variables }]);
  if (stored.length === 0) throw new Error(`The sample has no plan, because ${obstacles[0].reason}`);
  return app.with({ files, plans: JSON.parse(JSON.stringify({ stored })) });
}

function expectOk(status) {
  if (status !== 200) throw new Error(`The sample answered with status ${status}`);
}

async function startOnWorkers(app, variables) {
  const request = new Request("http://shop/greetings/ann");
  expectOk((await workers(app).fetch(request, variables, { waitUntil() {} })).status);
}

async function startOnLambda(app) {
  const { Headers, Request, Response } = globalThis;
  // As the build has it in a bundle.
  Object.assign(globalThis, __standIns);
  const requestContext = { domainName: "shop", stage: "$default", http: { method: "GET" } };
  const event = { version: "2.0", rawPath: "/greetings/ann", headers: { host: "shop" }, requestContext };
  expectOk((await lambdaWithoutImports(app)(event, {})).statusCode);
  Object.assign(globalThis, { Headers, Request, Response });
}

const forWorkers = await planned(plain, workersHost, {});
const forLambda = await planned(plain, lambdaHost, {});
const forStarters = await planned(withStarters, workersHost, env);
await takeCalls();

// This machine's variables would change what the starts do, and their log lines are of no use here.
process.env = { AWS_REGION: "eu-west-1" };
console.info = () => {};

await startOnWorkers(forWorkers, {});
await startOnLambda(forLambda);
const core = await takeCalls(declaring);

await startOnWorkers(forStarters, env);
const starters = Object.fromEntries(ofStarters(await takeCalls(declaringStarters)));

await startOnWorkers(plain.with({ files }), { BOOT_PROFILES_ACTIVE: "prod" });
const planning = await takeCalls(structuredClone(core));

writeFileSync(
  START_PROFILE,
  JSON.stringify({ planned: { ...core, ...starters }, planning: { ...planning, ...starters } }),
);
