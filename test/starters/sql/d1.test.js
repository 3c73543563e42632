import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { build, edgeboot, fixture, folderWith, REPOSITORY } from "../../support/project.js";
import { startWorker, workerOptions } from "../../support/workerd.js";
import { read, sqlSuite } from "./suite.js";

let bundle;
beforeAll(async () => {
  bundle = await build(fixture("starters-sql"), "workers");
});

sqlSuite("D1", "d1", () => startWorker(bundle, { d1Databases: ["DB"] }));

test("20 isolates that start together apply each migration once", async () => {
  const shared = { d1Databases: { DB: "shared" } };
  const names = Array.from({ length: 20 }, (_, index) => `isolate${index}`);
  const fanOut = `export default {
    fetch: async (request, env) =>
      Response.json(await Promise.all(Object.values(env).map(async (app) => (await app.fetch(request.url)).json()))),
  }`;
  await using worker = await startWorker(
    bundle,
    {
      modules: [{ type: "ESModule", path: bundle, contents: fanOut }],
      serviceBindings: Object.fromEntries(names.map((name) => [name, name])),
    },
    names.map((name) => workerOptions(bundle, { name, ...shared, bindings: { BOOT_MAIN_STARTUP_TIMEOUT: "50s" } })),
  );
  expect(await read(worker, "/start")).toEqual(names.map(() => ({ engine: "d1", runs: ["one; and only", "two"] })));
  expect(worker.logs.filter((line) => line.includes("Applied the migration"))).toHaveLength(2);
});

test("a binding of another name is named in the configuration", async () => {
  await using worker = await startWorker(bundle, {
    d1Databases: ["LEDGER"],
    bindings: { BOOT_DATASOURCE_BINDING: "LEDGER" },
  });
  expect((await read(worker, "/start")).engine).toBe("d1");
});

test.for([
  ["nothing", {}, /EB_DATASOURCE_MISSING.*nothing is bound as DB or HYPERDRIVE/s],
  ["a KV namespace", { kvNamespaces: ["DB"] }, /EB_DATASOURCE_INVALID.*neither a D1 database nor a Hyperdrive/s],
])("with %s as DB the start fails and says why", async ([, options, report]) => {
  await using worker = await startWorker(bundle, options);
  expect((await worker.fetch("/start")).status).toBe(503);
  await expect.poll(() => worker.logs.join("\n")).toMatch(report);
});

/** A project that has every driver's package installed. */
function projectWith(files) {
  const root = folderWith({
    "wrangler.toml": `name = "shop"
      compatibility_date = "2025-01-01"
      d1_databases = [{ binding = "DB", database_name = "shop", database_id = "shop" }]`,
    "db/migrations/0000_first.sql":
      "CREATE TABLE `accounts` (`name` text, `balance` integer);\n--> statement-breakpoint\nINSERT INTO `accounts` VALUES ('ann', 7);",
    "db/migrations/meta/_journal.json": '{ "dialect": "a journal" }',
    ...files,
  });
  symlinkSync(join(REPOSITORY, "node_modules"), join(root, "node_modules"));
  return root;
}

test("the Drizzle bean of the docs runs after the migrations, in a Worker with no pg and no Node", async () => {
  const docs = readFileSync(join(REPOSITORY, "docs/sql.md"), "utf8");
  const root = projectWith({
    "src/orm.ts": /## Drizzle.*?```ts(.*?)```/s.exec(docs)[1],
    "src/app.ts": `
      import { application } from "edgeboot";
      import { sql } from "edgeboot/sql";
      import { routes } from "edgeboot/web";
      import { Hono } from "hono";
      import { orm } from "./orm.ts";
      const create = (orm) => new Hono().get("/", async (c) => c.json(await orm.query.accounts.findMany()));
      export default application({ name: "shop", beans: [routes("api", { inject: [orm], create })], starters: [sql] });`,
  });
  const built = await build(root, "workers");
  expect(readFileSync(built, "utf8")).not.toMatch(/SCRAM-SHA-256|caching_sha2|invocationConnections|a journal/);
  // On this date there is no AsyncLocalStorage, so a request scope would fail the start.
  await using worker = await startWorker(built, { d1Databases: ["DB"], compatibilityDate: "2025-01-01" });
  expect(await read(worker, "/")).toEqual([{ name: "ann", balance: 7 }]);
});

test("edgeboot migrate reaches the local D1 of wrangler dev", async () => {
  const cwd = projectWith({
    "src/app.ts": `
      import { application } from "edgeboot";
      import { sql } from "edgeboot/sql";
      export default application({ name: "shop", starters: [sql] });`,
  });
  const env = { WRANGLER_SEND_METRICS: "false", CLOUDFLARE_CF_FETCH_ENABLED: "false", HOME: cwd };
  const { code, stdout } = await edgeboot(["migrate"], { cwd, env });
  expect([code, stdout]).toEqual([0, "Database: the D1 binding DB\nApplied 0000_first.sql\n"]);
  expect(readdirSync(join(cwd, ".wrangler/state/v3"))).toContain("d1");
});
