import { spawn } from "node:child_process";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { bean } from "edgeboot";
import { DataSource, sql as starter } from "edgeboot/sql";
import { contextRunner } from "edgeboot/testing";
import { MysqlDialect, PostgresDialect, sql } from "kysely";
import mysql from "mysql2";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CENTS, deployment, historiesSuite, PRODUCTS, RAISE, sqliteFile } from "../starters/sql/histories.js";
import { build, CLI, edgeboot, execute, folderWith, REPOSITORY, writeFiles } from "../support/project.js";
import { startWorker } from "../support/workerd.js";
import { startMariadb } from "./support/mariadb.js";
import { startPostgres } from "./support/postgres.js";

const APP = `import { application } from "edgeboot";
  import { sql } from "edgeboot/sql";
  export default application({ name: "shop", starters: [sql] });`;

let postgres;
let mariadb;
beforeAll(async () => {
  postgres = await startPostgres();
  mariadb = await startMariadb();
});
afterAll(() => Promise.all([postgres, mariadb].map((server) => server?.[Symbol.asyncDispose]())));

async function on(server) {
  const url = await server.createDatabase();
  return {
    url,
    env: { BOOT_DATASOURCE_URL: url },
    packages: { pg: true, mysql2: true },
    query: (text) => server.query(url, text),
  };
}

async function onD1() {
  const worker = await startWorker(join(folderWith({ "index.mjs": "export default {}" }), "index.mjs"), {
    d1Databases: ["DB"],
  });
  onTestFinished(worker[Symbol.asyncDispose]);
  const DB = await worker.miniflare.getD1Database("DB");
  return { platform: "workers", env: { DB }, query: async (text) => (await DB.prepare(text).all()).results };
}

/** A project with these migrations, and its `edgeboot migrate`. */
function project(migrations, env) {
  const cwd = folderWith({ "src/app.ts": APP, "package.json": JSON.stringify({ dependencies: { mysql2: "*" } }) });
  symlinkSync(join(REPOSITORY, "node_modules"), join(cwd, "node_modules"));
  const write = (files) => writeFiles(join(cwd, "db/migrations"), files);
  write(migrations);
  return { cwd, write, migrate: (...flags) => edgeboot(["migrate", ...flags], { cwd, env }) };
}

historiesSuite("PostgreSQL", "postgres", () => on(postgres));
historiesSuite("MariaDB", "mysql", () => on(mariadb));
historiesSuite("D1", "d1", onD1);
historiesSuite("SQLite with D1's rules", "d1", () => ({ ...sqliteFile(), database: "d1" }));

test("Wrangler's own migrations are taken over, and --reset empties its local D1", async () => {
  const env = { WRANGLER_SEND_METRICS: "false", CLOUDFLARE_CF_FETCH_ENABLED: "false", HOME: folderWith() };
  const related = `${PRODUCTS} create table a (id integer primary key); create table b (a references a); insert into a values (1);
    insert into b values (1); create virtual table search using fts5(body);`;
  const { cwd, write, migrate } = project({ "0001_a.sql": related }, env);
  writeFiles(cwd, {
    "wrangler.toml": `name = "shop"\ncompatibility_date = "2026-01-01"
      d1_databases = [{ binding = "DB", database_name = "shop", database_id = "shop", migrations_dir = "db/migrations" }]`,
  });
  const wrangler = [
    join(REPOSITORY, "node_modules/wrangler/bin/wrangler.js"),
    "d1",
    "migrations",
    "apply",
    "DB",
    "--local",
  ];
  expect(
    (await execute(process.execPath, wrangler, { cwd, env: { ...env, CI: "true", WRANGLER_HIDE_BANNER: "true" } }))
      .code,
  ).toBe(0);
  write({ "0002_b.sql": CENTS });
  expect((await migrate()).stdout).toMatch(/Took 0001_a.sql as applied: d1_migrations has it\nApplied 0002_b.sql/);
  expect((await migrate("--reset")).output).toMatch(/Emptied.*Applied 0001_a.sql\nApplied 0002_b.sql/s);
});

test("a changed file offers a reset, which empties the local database and keeps a copy", async () => {
  const cwd = folderWith({ "src/app.ts": APP, "db/migrations/1_a.sql": `${PRODUCTS} create view v as select 1;` });
  await edgeboot(["migrate"], { cwd });
  writeFiles(cwd, { "db/migrations/1_a.sql": "create table products (x); create view v as select 2; vacuum;" });
  expect((await edgeboot(["migrate"], { cwd })).stderr).toMatch(
    /EB_MIGRATION_CHANGED.*migrate\s+--reset\s+--target\s+node/s,
  );
  expect(await edgeboot(["migrate", "--reset"], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Applied 1_a"),
  });
  expect(existsSync(join(cwd, ".data/shop.sqlite.before-reset"))).toBe(true);
});

test("a bundle has Flyway's locations, and no mysql2 that the project does not name", async () => {
  const files = { "application.yml": "spring.flyway.locations: classpath:sql/{vendor}", "sql/mysql/V1__a.sql": CENTS };
  const bundle = readFileSync(await build({ "src/app.ts": APP, ...files }, "lambda"), "utf8");
  expect(bundle).toContain("price * 100");
  expect(bundle).not.toMatch(/caching_sha2|18446744073709551615/);
});

test("edgeboot check warns of a file that D1 would refuse", async () => {
  const { cwd } = project({ "1_a.sql": "pragma foreign_keys = off;\ndelete from a;" });
  writeFiles(cwd, { "wrangler.toml": 'd1_databases = [{ binding = "DB" }]' });
  const { code, output } = await edgeboot(["check", "--target", "workers"], { cwd });
  expect([code, output]).toEqual([0, expect.stringContaining("1_a.sql:2 may delete rows")]);
});

describe("PostgreSQL", () => {
  /** A data source of the user's own, whose one connection the migrations and the application share. */
  function ownSource(url, wrap = (client) => client) {
    return bean("own", {
      provides: [DataSource],
      create() {
        const pool = new pg.Pool({ connectionString: url, max: 1 });
        const connect = async () => wrap(await pool.connect());
        const onCreateConnection = (connection) =>
          connection.executeQuery({ sql: "set lock_timeout = '7s'", parameters: [] });
        const dialect = new PostgresDialect({ pool: { connect }, onCreateConnection });
        return { engine: "postgres", dialect, close: () => pool.end() };
      },
    });
  }

  test.for(["the starter's", "a user's"])("a pg_dump baseline leaves %s connections as they were", async (whose) => {
    const old = deployment(await on(postgres));
    await old.run(PRODUCTS);
    const app = deployment(await on(postgres));
    const files = { "1_dump.sql": postgres.dump(old.url, "--inserts"), "2_b.sql": CENTS };
    const db = await app.start(files, {}, { beans: whose === "a user's" ? [ownSource(app.url)] : [] });
    const { rows } = await sql`select price, current_setting('lock_timeout') as timeout from products`.execute(db);
    expect(rows).toEqual([{ price: 500, timeout: whose === "a user's" ? "7s" : "0" }]);
    const withCopy = await app.failure({ ...files, "3_c.sql": postgres.dump(old.url) });
    expect(withCopy.action).toContain("--inserts");
  });

  test("a cache of selects, as Hyperdrive has, hides neither the history nor an outage", async () => {
    const app = deployment(await on(postgres));
    const cache = new Map();
    const cached = (client) => ({
      release: () => client.release(),
      async query(text, values) {
        if (!/^select/.test(text) || text.includes("now()")) return client.query(text, values);
        if (!cache.has(text)) cache.set(text, await client.query(text, values));
        return cache.get(text);
      },
    });
    const beans = [ownSource(app.url, cached)];
    const files = { "1_a.sql": PRODUCTS, "2_b.sql": CENTS };
    for (const _ of [1, 2]) await app.start(files, {}, { beans });
    await using running = await contextRunner(starter).run({ beans });
    expect((await (await running.get("dbHealthIndicator")).check()).status).toBe("UP");
    expect([await app.prices(), [...cache.keys()]]).toEqual([[500], []]);
  });

  test("a file that needs no transaction is left to edgeboot migrate, and can be repaired", async () => {
    const app = deployment(await on(postgres));
    const index = "create unique index concurrently by_name on products (name);";
    const files = { "1_a.sql": `${PRODUCTS}${PRODUCTS}`, "2_b.sql": index };
    expect((await app.failure(files)).action).toContain("edgeboot migrate");
    const { migrate } = project(files, app.env);
    expect((await migrate()).stderr).toMatch(/EB_MIGRATION_FAILED.*2_b.sql:1 failed/s);
    expect((await app.failure(files)).code).toBe("EB_MIGRATION_NEEDS_REPAIR");
    await app.run("drop index by_name; delete from products");
    expect((await migrate("--repair")).stdout).toContain("Applied 2_b.sql");
    await app.start(files);
    expect(await migrate("--reset")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("only Wrangler's local D1"),
    });
    expect(await app.query("select indisvalid from pg_index where indexrelid = 'by_name'::regclass")).toEqual([
      { indisvalid: true },
    ]);
  });

  test("currentSchema is migrated, unless the data is still in public", async () => {
    const app = deployment(await on(postgres));
    await app.run('create schema "My Shop"');
    const env = {
      BOOT_DATASOURCE_URL: `jdbc:${app.url.replace("postgres", "postgresql")}?currentSchema=%22My Shop%22`,
    };
    await app.start({ "1_a.sql": PRODUCTS });
    expect((await app.failure({ "1_a.sql": PRODUCTS }, {}, { env })).description).toContain(
      "applied to the schema public",
    );
    const db = await app.start(
      { "1_a.sql": PRODUCTS, "2_b.sql": CENTS },
      { "boot.sql.migrations.baseline-version": "none" },
      { env },
    );
    expect(await db.selectFrom("products").select("price").execute()).toEqual([{ price: 500 }]);
    expect(await app.prices()).toEqual([5]);
  });
});

describe("MariaDB", () => {
  const HALF = "create table half (x integer);\ninsert into nowhere values (1);";

  test.for(["the starter's", "a user's"])("on %s data source, a failed migration stops later starts", async (whose) => {
    const own = await on(mariadb);
    const create = () => {
      const pool = mysql.createPool({ uri: own.url, connectionLimit: 1 });
      return {
        engine: "mysql",
        dialect: new MysqlDialect({ pool }),
        close: () => new Promise((done) => pool.end(done)),
      };
    };
    const app = deployment({
      ...own,
      beans: whose === "a user's" ? [bean("own", { provides: [DataSource], create })] : [],
    });
    const files = { "1_a.sql": PRODUCTS, "2_b.sql": HALF };
    expect(await app.failure(files)).toMatchObject({
      code: "EB_MIGRATION_FAILED",
      facts: { file: "2_b.sql", line: 2 },
    });
    for (const later of [files, { ...files, "2_b.sql": RAISE }, { "1_a.sql": PRODUCTS, "3_c.sql": RAISE }]) {
      expect((await app.failure(later)).code).toBe("EB_MIGRATION_NEEDS_REPAIR");
    }
    // The code that is deployed does not have the file, and goes on starting.
    await app.start({ "1_a.sql": PRODUCTS });
    const { migrate } = project({ ...files, "3_c.sql": RAISE }, app.env);
    expect((await migrate("--repair", "--baseline", "2")).stdout).toMatch(/Forgot.*Took 2_b.sql.*Applied 3_c.sql/s);
    await app.start(files);
    expect(await app.prices()).toEqual([6]);
  });

  test("a migration whose process was killed is waited for, and then needs repair", async () => {
    const app = deployment(await on(mariadb));
    const files = { "1_a.sql": `${PRODUCTS} select sleep(60);` };
    const child = spawn(process.execPath, [CLI, "migrate"], { cwd: project(files).cwd, env: app.env, stdio: "ignore" });
    onTestFinished(() => child.kill("SIGKILL"));
    const beat = async () =>
      (await app.query("select applied_at from edgeboot_migrations").catch(() => []))[0]?.applied_at;
    await expect.poll(beat, { timeout: 60_000 }).toBeDefined();
    await expect.poll(beat, { timeout: 60_000 }).not.toBe(await beat());
    child.kill("SIGKILL");
    const waiting = app.failure(files);
    await new Promise((resolve) => setTimeout(resolve, 500));
    await app.run("update edgeboot_migrations set applied_at = '2020-01-01T00:00:00.000Z'");
    expect((await waiting).description).toContain("1_a.sql was interrupted");
  });

  test("a dump is a migration, and leaves the connections as they were", async () => {
    const old = deployment(await on(mariadb));
    await old.run(PRODUCTS);
    await old.query(
      "create trigger t before insert on products for each row begin set new.price = 7; set new.name = 'a;'; end",
    );
    await old.query("create procedure p() begin select 1 as one; end");
    const app = deployment(await on(mariadb));
    const db = await app.start({
      "1_dümp 猫.sql": `${mariadb.dump(old.url)}\nset foreign_key_checks = 0;`,
      "2_b.sql": PRODUCTS,
    });
    expect(await app.prices()).toEqual([5, 7]);
    expect((await sql`select @@foreign_key_checks as checks`.execute(db)).rows).toEqual([{ checks: 1 }]);
    expect((await sql`call p()`.execute(db)).rows).toEqual([{ one: 1 }]);
  });
});
