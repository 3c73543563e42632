import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { startLambda } from "../../support/lambda.js";
import { edgeboot, folderWith, writeFiles } from "../../support/project.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";

const TOKEN = "management-token";
const APP = `
import * as boot from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
const settings = boot.properties("shop", { title: boot.setting.string(), apiKey: boot.setting.secret("") });
const Sale = boot.token("sale");
const sale = boot.bean("sale", { provides: [Sale], conditions: [boot.onProperty("sale.on")], create: () => "sale" });
const store = boot.bean("store", { provides: [Sale], conditions: [boot.onBinding("STORE")], create: () => "store" });
const api = routes("api", {
  inject: [settings, boot.all(Sale)],
  create: (values, extras) => new Hono().get("/", (c) => c.json({ ...values, extras })),
});
export default boot.application({ name: "shop", beans: [api, sale, store], starters: [actuator] });`;

const PROJECT = {
  "src/app.ts": APP,
  "application.yml": "shop.title: Tea\nmanagement.endpoints.web.exposure.include: startup",
  "application-qa.yml": "shop.title: QA",
  "outlet.yml": "shop.title: Outlet\nmanagement.endpoints.web.exposure.include: startup",
  "wrangler.toml": `${IN_MODULES}
    [env.staging]
    vars = { BOOT_PROFILES_ACTIVE = "qa", SALE_ON = "yes-indeed" }
    kv_namespaces = [{ binding = "STORE" }]`,
};

async function built(files, target, { flags = [], env } = {}) {
  const cwd = folderWith(files);
  const { code, output } = await edgeboot(["build", "--target", target, ...flags], { cwd, env });
  expect({ code, output }).toMatchObject({ code: 0 });
  return { cwd, output, bundle: join(cwd, "dist", target, "index.mjs") };
}

const textOf = (bundle) =>
  readdirSync(dirname(bundle), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8"))
    .join("\n");

const planOf = async (app) =>
  (await app.json("/actuator/startup", { headers: { Authorization: `Bearer ${TOKEN}` } })).plan;
const used = (deployment) => ({ used: true, deployment });
const unused = (reason) => ({ used: false, reason: expect.stringMatching(reason) });

describe("on Workers", () => {
  let project;
  beforeAll(async () => {
    project = await built(PROJECT, "workers", { flags: ["--include", "outlet.yml"] });
  });
  const start = (variables, options) =>
    startWorker(project.bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: TOKEN, ...variables }, ...options });

  test("the build names what it has planned, and stores no variable's value", () => {
    expect(project.output).toContain(
      "Planned for the default deployment, profile qa, environment staging, profile qa in environment staging.",
    );
    expect(textOf(project.bundle)).not.toContain("yes-indeed");
  });

  test.for([
    [{ AWS_REGION: "x", SHOP_API_KEY: "k" }, { title: "Tea", apiKey: "k" }, used("the default deployment")],
    [{ SPRING_PROFILES_ACTIVE: "qa", LOGGING_LEVEL_ROOT: "warn" }, { title: "QA" }, used("profile qa")],
    [{ BOOT_PROFILES_ACTIVE: "live" }, { title: "Tea" }, unused(/variable BOOT_PROFILES_ACTIVE is (set|different)$/)],
    [
      { SALE_ON: "true" },
      { extras: ["sale"] },
      unused(/for the default deployment, and here variable SALE_ON is set$/),
    ],
    [{ BOOT_CONFIG_NAME: "outlet" }, { title: "Outlet" }, unused(/variable BOOT_CONFIG_NAME is set/)],
  ])("with %j", async ([variables, answer, plan]) => {
    await using worker = await start(variables);
    expect(await worker.json("/")).toMatchObject(answer);
    expect(await planOf(worker)).toEqual(plan);
  });

  test("an environment's plan needs its bindings", async () => {
    const variables = { BOOT_PROFILES_ACTIVE: "qa", SALE_ON: "yes-indeed" };
    await using whole = await start(variables, { kvNamespaces: ["STORE"] });
    expect(await whole.json("/")).toMatchObject({ title: "QA", extras: ["sale", "store"] });
    expect(await planOf(whole)).toEqual(used("environment staging"));
    await using unbound = await start(variables);
    expect(await unbound.json("/")).toMatchObject({ extras: ["sale"] });
    expect(await planOf(unbound)).toEqual(unused(/ is (not )?set$/));
  });

  test("a variable alone switches CORS on", async () => {
    await using worker = await start({ SERVER_CORS_ALLOWED_ORIGINS: "https://a.example" });
    const { headers } = await worker.fetch("/", { headers: { Origin: "https://a.example" } });
    expect(headers.get("Access-Control-Allow-Origin")).toBe("https://a.example");
  });

  test("a name for which no file was packaged stops the start", async () => {
    await using worker = await start({ BOOT_CONFIG_NAME: "other" });
    expect((await worker.fetch("/")).status).toBe(503);
    await expect.poll(() => worker.logs.join()).toMatch(/EB_CONFIG_UNSUPPORTED.*"other".*--include/s);
  });

  test("a planned start does not import the planner, and a new build leaves no old module behind", async () => {
    const chunks = join(dirname(project.bundle), "chunks");
    const before = readdirSync(chunks);
    rmSync(
      join(
        chunks,
        before.find((name) => /^planner-.*mjs$/.test(name)),
      ),
    );
    await using worker = await start({ SHOP_API_KEY: "k" });
    expect(await worker.json("/")).toEqual({ title: "Tea", apiKey: "k", extras: [] });

    writeFiles(project.cwd, { "application.yml": "shop.title: Coffee" });
    await edgeboot(["build", "--target", "workers"], { cwd: project.cwd });
    expect(readdirSync(chunks)).toHaveLength(before.length);
  });
});

test("on Lambda, one file holds the plans and the planner", async () => {
  const { bundle } = await built(PROJECT, "lambda");
  for (const [variables, plan] of [
    [{ BOOT_PROFILES_ACTIVE: "qa", SHOP_API_KEY: "k" }, used("profile qa")],
    [{ SALE_ON: "true" }, unused(/variable SALE_ON is set/)],
  ]) {
    await using lambda = await startLambda(bundle, undefined, {
      env: { MANAGEMENT_SECURITY_TOKEN: TOKEN, ...variables },
    });
    expect(await planOf(lambda.through("function-url"))).toEqual(plan);
  }
});

test("a Wrangler config that bundles gets one planned file, and check shows the lines that make it faster", async () => {
  const { cwd, bundle } = await built({ ...PROJECT, "wrangler.toml": 'compatibility_date = "2026-12-01"' }, "workers");
  expect(readdirSync(dirname(bundle)).sort()).toEqual(["index.d.ts", "index.mjs", "index.mjs.map"]);
  await using worker = await startWorker(bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: TOKEN } });
  expect(await planOf(worker)).toEqual(used("the default deployment"));

  const [lines] = /^no_bundle.*\n.*/m.exec((await edgeboot(["check"], { cwd })).output);
  expect(IN_MODULES).toContain(lines);
});

test("a build for development starts from a plan too", async () => {
  const { output, bundle } = await built(PROJECT, "workers", { flags: ["--dev"] });
  expect(output).toContain("Planned for the default deployment");
  await using worker = await startWorker(bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: TOKEN } });
  expect(await planOf(worker)).toEqual(used("the default deployment"));
});

test("an application that declares something else where it runs is planned there", async () => {
  const source = APP.replace(
    "sale, store]",
    'typeof FixedLengthStream === "undefined" ? sale : boot.bean("sale", { provides: [Sale], create: () => "only here" })]',
  );
  const { bundle } = await built({ ...PROJECT, "src/app.ts": source }, "workers");
  await using worker = await startWorker(bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: TOKEN } });
  expect(await worker.json("/")).toMatchObject({ extras: ["only here"] });
  expect(await planOf(worker)).toEqual(unused(/declares other beans/));
});

test("the build says what prevents a plan, and so does the actuator", async () => {
  const source = APP.replace('boot.onProperty("sale.on")', 'boot.onEnvironment("it is late", () => false)');
  const { bundle, output } = await built({ ...PROJECT, "src/app.ts": source }, "workers");
  expect(output).toContain('Not planned ahead, because the condition "onEnvironment" of "sale" declares no inputs.');
  await using worker = await startWorker(bundle, { bindings: { MANAGEMENT_SECURITY_TOKEN: TOKEN } });
  expect(await planOf(worker)).toEqual(unused(/the condition "onEnvironment" of "sale"/));
});

test.for([
  ["a setting's default", 'boot.setting.secret("")', "boot.setting.secret(btoa(process.env.PLANTED ?? ''))"],
  ["a condition", 'boot.onProperty("sale.on")', 'boot.onProperty("shop.title", { havingValue: process.env.PLANTED })'],
])("a secret of the build's machine that %s reads is in no file of the output", async ([, plain, reading]) => {
  const files = {
    ...PROJECT,
    "src/app.ts": APP.replace(plain, reading),
    "application.yml": "shop.title: Tea\nshop.api-key: ${FROM_FILE:}",
    "application-qa.yml": "shop.title: QA\nshop.api-key: ''",
    ".dev.vars": "FROM_FILE=planted-in-file\nSHOP_TITLE=planted-title",
  };
  const env = { PLANTED: "planted-variable", SHOP_API_KEY: "planted-key", SALE_ON: "planted-switch" };
  const text = textOf((await built(files, "workers", { env })).bundle);
  expect(text).not.toMatch(/planted-/);
  expect(text).not.toContain(btoa(env.PLANTED));
});

test("a dependency's import() becomes a module of its own, and one that is awaited at the top level still loads", async () => {
  const files = (load) => ({
    "wrangler.toml": IN_MODULES,
    "src/heavy.cjs": "module.exports = { weight: 7 };",
    "src/app.ts": `import { application } from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";
      const load = ${load};
      const api = routes("api", { create: () => new Hono().get("/", async (c) => c.json((await load()).default)) });
      export default application({ name: "a", beans: [api] });`,
  });
  for (const [load, isSeparate] of [
    ['() => import("./heavy.cjs")', true],
    ['((loaded) => () => loaded)(await import("./heavy.cjs"))', false],
  ]) {
    const { bundle } = await built(files(load), "workers");
    expect(readdirSync(dirname(bundle), { recursive: true }).some((name) => name.includes("heavy"))).toBe(isSeparate);
    await using worker = await startWorker(bundle);
    expect(await worker.json("/")).toEqual({ weight: 7 });
  }
});
