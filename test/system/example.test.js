import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startSqs } from "../starters/messaging/sqs.js";
import { bundleOf, serve } from "../starters/serve.js";
import { edgeboot, folderWith, REPOSITORY } from "../support/project.js";
import { SERVERS } from "../support/servers.js";
import { templateBeside } from "./support/sam.js";

const EXAMPLE = join(REPOSITORY, "examples/shortlinks");
const PATIENCE = { timeout: 30_000 };
const TOKEN = "a-token-that-is-long-enough-to-be-taken";

/** Deploys the example as its platform would. `tick` makes its job's time come. */
async function deploy(target, env, stack) {
  if (target === "workers") {
    const bindings = {
      d1Databases: ["DB"],
      kvNamespaces: ["CACHE"],
      queueProducers: { CLICKS: "clicks" },
      queueConsumers: { clicks: { maxBatchTimeout: 0 } },
    };
    const app = stack.use(await serve(EXAMPLE, target, { env, ...bindings }));
    return { ...app, tick: async () => (await app.miniflare.getWorker()).scheduled({ cron: "0 4 * * *" }) };
  }
  if (target === "lambda") {
    const sqs = stack.use(await startSqs(["clicks"]));
    const storage = { ...sqs.env, BOOT_DATASOURCE_URL: `sqlite:${folderWith()}/links.sqlite` };
    const app = stack.use(await serve(EXAMPLE, target, { env: { ...env, ...storage } }));
    stack.defer(sqs.trigger(app));
    const schedule = (await lambdaEvents()).find(({ Type }) => Type === "ScheduleV2");
    return { ...app, tick: () => app.invoke(JSON.parse(schedule.Properties.Input)) };
  }
  const app = stack.use(await serve(EXAMPLE, target, { env }));
  return { ...app, tick: () => manage(app, "POST", "scheduledtasks/deleteExpiredLinks") };
}

async function lambdaEvents() {
  return Object.values((await templateBeside(await bundleOf(EXAMPLE, "lambda"))).Properties.Events);
}

const JSON_TYPE = { "Content-Type": "application/json" };
const shorten = (app, url) =>
  app.fetch("/links", { method: "POST", headers: JSON_TYPE, body: JSON.stringify({ url }) });
const manage = (app, method, path) =>
  app.fetch(`/actuator/${path}`, { method, headers: { ...JSON_TYPE, Authorization: `Bearer ${TOKEN}` } });

const MANAGED = {
  MANAGEMENT_SECURITY_TOKEN: TOKEN,
  MANAGEMENT_ENDPOINTS_WEB_EXPOSURE_INCLUDE: "health,scheduledtasks",
  MANAGEMENT_ENDPOINT_SCHEDULEDTASKS_ACCESS: "unrestricted",
};

describe.for(["workers", "lambda", ...SERVERS])("on %s", (target) => {
  test("a link is stored, followed, counted and refused", async () => {
    await using stack = new AsyncDisposableStack();
    const app = await deploy(target, MANAGED, stack);
    const created = await shorten(app, "https://example.com/a?b=c");
    const { code } = await created.json();
    expect([created.status, code]).toEqual([201, expect.stringMatching(/^\w{7}$/)]);

    for (const _ of ["from the database", "from the cache"]) {
      const { status, headers } = await app.fetch(`/${code}`);
      expect([status, headers.get("Location")]).toEqual([302, "https://example.com/a?b=c"]);
    }
    await expect.poll(async () => (await app.json(`/links/${code}`)).clicks, PATIENCE).toBe(2);
    await app.tick();
    await expect.poll(() => deletedBy(app), PATIENCE).toEqual([0]);

    for (const path of ["/zzzzzzz", "/%00"]) expect((await app.fetch(path)).status).toBe(404);
    const refused = await shorten(app, "javascript:alert(1)");
    expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining("http or https")]);
    expect((await app.json("/actuator/health")).status).toBe("UP");
  });

  test("a link expires, and the job deletes it", async () => {
    await using stack = new AsyncDisposableStack();
    const app = await deploy(target, { ...MANAGED, LINKS_LIFETIME: "200ms" }, stack);
    const { code } = await (await shorten(app, "https://example.com")).json();
    await expect.poll(async () => (await app.fetch(`/${code}`)).status, PATIENCE).toBe(404);
    await app.tick();
    await app.tick();
    await expect.poll(() => deletedBy(app), PATIENCE).toEqual([1, 0]);
  });

  test("the bundle holds its own target's drivers alone", async () => {
    const drivers = ["d1DataSource", "kvCacheStore", "cronTriggers", "cloudflareQueues"].map((name) => [
      name,
      ["workers"],
    ]);
    for (const name of ["eventBridgeSchedules", "sqsTriggers"]) drivers.push([name, ["lambda"]]);
    for (const name of ["cronTimers", "sqsPolling", "memoryQueues"]) drivers.push([name, SERVERS]);
    for (const name of ["sqliteDataSource", "redisCacheStore", "sqsTransport"])
      drivers.push([name, ["lambda", ...SERVERS]]);
    const code = readFileSync(await bundleOf(EXAMPLE, target), "utf8");
    expect(drivers.filter(([name]) => code.includes(`"${name}"`))).toEqual(
      drivers.filter(([, targets]) => targets.includes(target)),
    );
  });
});

function deletedBy({ logs }) {
  return logs.filter((line) => line.includes("Deleted the expired")).map((line) => JSON.parse(line).count);
}

test("its source names no platform", () => {
  const sources = globSync(join(EXAMPLE, "src/**/*.{ts,tsx}")).map((path) => readFileSync(path, "utf8"));
  expect(sources.join()).toContain("edgeboot/sql");
  expect(sources.join()).not.toMatch(/edgeboot\/(workers|lambda|node|bun|deno)|Platform|"(node|cloudflare):/);
});

test("the repository's Wrangler config has all that it needs", async () => {
  const { code, output } = await edgeboot(["check", "--root", EXAMPLE], { cwd: REPOSITORY });
  expect([code, output]).toEqual([0, expect.stringMatching(/^No problems for workers/)]);
});

test("its SAM template switches partial batch failures on", async () => {
  const [trigger] = (await templateBeside(await bundleOf(EXAMPLE, "lambda"))).queueTriggers;
  expect(trigger.FunctionResponseTypes).toEqual(["ReportBatchItemFailures"]);
});
