import { mkdirSync, symlinkSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { application } from "edgeboot";
import { testApplication } from "edgeboot/testing";
import * as web from "edgeboot/web";
import * as fc from "fast-check";
import { Hono } from "hono";
import { beforeAll, expect, test } from "vitest";
import { frontDoors, startLambda } from "../support/lambda.js";
import { build, folderWith, REPOSITORY } from "../support/project.js";
import { startServer } from "../support/servers.js";
import { IN_MODULES, startWorker } from "../support/workerd.js";
import { beansOf, FILES, oracleOf, request, table } from "../web/drawn-tables.js";

const TARGETS = ["workers", "node", "bun", "deno", "lambda"];

/** Guards that name a file by one of its spellings, over routes that are known to have differed. */
const KNOWN = {
  guards: ["/admin", "/a/@team/*", "/b/admin/*", "/7/:p{.+}/admin/*"].map((path) => ({ kind: "filter", path })),
  mounts: [{ path: "/7", routes: [{ method: "GET", path: "/*" }] }],
};
const hasNoDuplicate = ({ mounts }) => new Set(mounts.map(({ path }) => path)).size === mounts.length;
const TABLES = [KNOWN, ...(await fc.sample(table.filter(hasNoDuplicate), { seed: 15, numRuns: 5 }))];

// Each table is a configuration, so that one bundle for each target serves them all.
const APP = `
import { application, configuration, onProperty } from "edgeboot";
import { filter, interceptor, routes } from "edgeboot/web";
import { Hono } from "hono";
${beansOf}
const beans = ${JSON.stringify(TABLES)}.map((table, index) =>
  configuration("table" + index, {
    conditions: [onProperty("table", { havingValue: String(index) })],
    beans: beansOf(table, { Hono, routes, filter, interceptor }),
  }),
);
export default application({ name: "drawn", beans });`;

let root;
const bundles = {};
beforeAll(async () => {
  root = folderWith({
    "src/app.js": APP,
    "wrangler.toml": `name = "drawn"\n${IN_MODULES}[assets]\ndirectory = "public"\nbinding = "ASSETS"\nrun_worker_first = true`,
    ...Object.fromEntries(FILES.map((name) => [`public/${name}`, JSON.stringify({ file: name })])),
  });
  mkdirSync(join(root, "node_modules"));
  symlinkSync(join(REPOSITORY, "node_modules/hono"), join(root, "node_modules/hono"), "junction");
  for (const target of TARGETS) bundles[target] = await build(root, target, "--app", "src/app.js");
});

/** Sends the path as it is written, which `fetch` would not. */
function sendRaw(url, { method, path }, headers) {
  return new Promise((resolve, reject) => {
    const sent = httpRequest({ host: url.hostname, port: url.port, method, path, headers }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, location: response.headers.location, body });
    });
    sent.on("error", reject).end();
  });
}

async function start(target, index) {
  const env = { TABLE: String(index) };
  if (target === "lambda") {
    const lambda = await startLambda(bundles.lambda, "function-url", { env });
    const door = frontDoors["function-url"];
    const send = async (each, headers) => {
      const event = door.encode({ ...each, query: "", headers: Object.entries(headers), body: Buffer.alloc(0) });
      const { statusCode, headers: answered, body } = await lambda.invoke(event);
      return { status: statusCode, location: answered.location, body };
    };
    return { ...lambda, send };
  }
  const routerConfig = { has_user_worker: true, invoke_user_worker_ahead_of_assets: true };
  const assets = { directory: join(root, "public"), binding: "ASSETS", routerConfig };
  const server = await (target === "workers"
    ? startWorker(bundles.workers, { bindings: env, assets })
    : startServer(target, bundles[target], { env }));
  return { ...server, send: (each, headers) => sendRaw(server.url, each, headers) };
}

async function startKit(drawn) {
  const app = await testApplication(application({ name: "drawn", beans: beansOf(drawn, { Hono, ...web }) }), {
    properties: { "server.static.location": join(root, "public") },
  });
  const send = async ({ method, path }, headers) => {
    const response = await app.fetch(`http://localhost${path}`, { method, headers });
    return { status: response.status, location: response.headers.get("Location"), body: await response.text() };
  };
  return { ...app, send };
}

/** Redirects are followed, since Workers Assets sends one where the others answer at once. */
async function outcomeOf(server, each, headers) {
  const { status, location, body } = await server.send(each, headers);
  if (status === 307) return outcomeOf(server, { ...each, path: location }, headers);
  return status === 200 ? JSON.parse(body) : status;
}

/** The differences that docs/guards.md names. */
function isPlatforms(target, { path, signedIn, anonymous }, expected) {
  if (target === "node") return /%2e|\\/i.test(path) && signedIn === 400 && anonymous === 400;
  if (target !== "workers") return false;
  const isRouteFirst = expected.signedIn.file && signedIn.route;
  const isPage = signedIn.file?.endsWith(".html");
  const isRedirected = /(\/|\.html)$/.test(new URL(`http://localhost${path}`).pathname);
  return isRouteFirst || (isPage && (isRedirected || anonymous === 401));
}

test.each(TABLES.map((drawn, index) => [index, drawn]))(
  "table %i gives one answer everywhere, and nothing past a guard",
  async (index, drawn) => {
    const oracle = oracleOf(drawn, Hono);
    const requests = await fc.sample(request, { seed: index, numRuns: 120 });
    const outcomesOn = async (starting) => {
      await using server = await starting;
      const outcomes = [];
      for (const each of requests) {
        const [signedIn, anonymous] = [
          await outcomeOf(server, each, { Token: "yes" }),
          await outcomeOf(server, each, {}),
        ];
        outcomes.push({ ...each, signedIn, anonymous });
      }
      return outcomes;
    };

    const expected = await outcomesOn(startKit(drawn));
    expect(expected.filter(({ signedIn }) => signedIn.file).length).toBeGreaterThan(5);
    for (const outcome of expected) {
      const { path, signedIn, anonymous } = outcome;
      const { file } = signedIn;
      if (!file) expect([path, signedIn.route && signedIn]).toEqual([path, await oracle.answer(outcome)]);
      const spellings = file ? [path, `/${file}`, `/${file.replace(/(index)?\.html$/, "")}`] : [path];
      for (const spelling of signedIn.route || file ? spellings : []) {
        if (await oracle.covers(spelling, file && ["filter"])) expect([path, anonymous]).toEqual([path, 401]);
      }
    }
    for (const target of TARGETS) {
      const outcomes = await outcomesOn(start(target, index));
      for (const { path, anonymous } of outcomes.filter(({ anonymous }) => anonymous.file)) {
        expect([path, await oracle.covers(`/${anonymous.file}`, ["filter"])]).toEqual([path, false]);
      }
      const isSame = (outcome, at) =>
        isDeepStrictEqual(outcome, expected[at]) || isPlatforms(target, outcome, expected[at]);
      expect
        .soft(
          outcomes.filter((outcome, at) => !isSame(outcome, at)),
          target,
        )
        .toEqual([]);
    }
  },
);
