import { existsSync } from "node:fs";
import { join } from "node:path";
import { bean, ConditionsReport } from "edgeboot";
import { DatabasePlugin, DataSource, database, sql } from "edgeboot/sql";
import { contextRunner } from "edgeboot/testing";
import { CamelCasePlugin, DummyDriver, MysqlAdapter, MysqlQueryCompiler, sql as raw } from "kysely";
import { expect, test, vi } from "vitest";
import { failureOf, start } from "../../support/app.js";
import { folderWith, writeFiles } from "../../support/project.js";

const runner = contextRunner(sql);
const inMemory = { "boot.datasource.url": "sqlite::memory:" };
const withUrl = (url, options) => runner.run({ properties: { "boot.datasource.url": url }, ...options });

test("with nothing configured, a server has a SQLite file, and the report says why", async () => {
  const root = folderWith();
  const starting = start({ starters: [sql] }, { files: {} });
  vi.spyOn(process, "cwd").mockReturnValue(root);
  const context = await starting;
  expect(existsSync(join(root, ".data/test.sqlite"))).toBe(true);
  const { evaluations } = await context.get(ConditionsReport);
  const { matched, outcomes } = evaluations.find(({ source }) => source.name === "sqliteDataSource");
  expect([matched, outcomes.at(-1).reason]).toEqual([true, expect.stringContaining("boot.datasource.url is not set")]);
});

test.for([
  ["the adapter", { platform: "lambda" }],
  ["a server bundle", { env: { AWS_LAMBDA_FUNCTION_NAME: "shop" } }],
])("on Lambda, %s never falls back to a file", async ([, options]) => {
  await expect(withUrl("", options)).rejects.toMatchObject({
    code: "EB_DATASOURCE_MISSING",
    description: expect.stringContaining("would vanish"),
  });
});

test("a PostgreSQL URL without pg names the package", async () => {
  await expect(withUrl("postgres://127.0.0.1/shop", { packages: { pg: false } })).rejects.toMatchObject({
    code: "EB_DATASOURCE_MISSING",
    description: expect.stringContaining('package "pg" is not installed'),
  });
});

test.for([
  "oracle://ann:hunter2@127.0.0.1/shop",
  "mysql://ann:hunter2#@127.0.0.1/shop",
  "postgres://ann:hunter2#@127.0.0.1/shop",
  "hunter2",
])("the URL %s is refused, and not shown", async (url) => {
  const error = await withUrl(url, { packages: { pg: true } }).catch((error) => error);
  expect(error.code).toBe("EB_DATASOURCE_INVALID");
  expect(error.message).not.toContain("hunter2");
});

test("a file that is not a database is named", async () => {
  const root = folderWith();
  writeFiles(root, { "notes.txt": "These are notes, and long enough to fill a header." });
  await expect(withUrl(`sqlite:${root}/notes.txt`)).rejects.toMatchObject({
    code: "EB_DATABASE_UNAVAILABLE",
    description: expect.stringContaining("notes.txt"),
  });
});

test("without the starter, the report says to list it", async () => {
  const error = await failureOf({ beans: [bean("links", { inject: [database()], create: () => ({}) })] });
  expect(error).toMatchObject({ code: "EB_STARTER_MISSING", action: expect.stringContaining("edgeboot/sql") });
});

test("the starter steps aside for a data source of the user's", async () => {
  const dialect = {
    createDriver: () => new DummyDriver(),
    createAdapter: () => new MysqlAdapter(),
    createQueryCompiler: () => new MysqlQueryCompiler(),
  };
  const mysql = bean("mysql", { provides: [DataSource], create: () => ({ engine: "mysql", dialect }) });
  await using app = await runner.run({ beans: [mysql] });
  const db = await app.get(database());
  expect([db.engine, db.selectFrom("a").selectAll().compile().sql]).toEqual(["mysql", "select * from `a`"]);
  expect(app.has("sqliteDataSource")).toBe(false);
});

test("and for a database of the user's, where it opens none", async () => {
  const own = { engine: "own" };
  await using app = await withUrl("", { beans: [bean("own", { provides: [database()], create: () => own })] });
  expect(await app.get(database())).toBe(own);
  expect(app.has(DataSource)).toBe(false);
});

test("plugins apply to a batch once, as they do to a query", async () => {
  const seen = vi.fn(async ({ result }) => result);
  const plugins = [new CamelCasePlugin(), { transformQuery: ({ node }) => node, transformResult: seen }];
  const beans = plugins.map((plugin, index) => bean(`p${index}`, { provides: [DatabasePlugin], create: () => plugin }));
  await using app = await runner.run({ properties: inMemory, beans });
  const db = await app.get(database());
  const [{ rows }] = await db.batch([raw`select 1 as expires_at`.compile(db)]);
  expect(rows).toEqual([{ expiresAt: 1 }]);
  expect(seen).toHaveBeenCalledOnce();
});

test("SQLite takes booleans and dates, keeps integers exact, and refuses an object", async () => {
  await using app = await runner.run({ properties: inMemory });
  const db = await app.get(database());
  const query = raw`select ${true} a, ${new Date(0)} b, ${2n ** 60n} c, ${5} || '' d, ${1.5} e`;
  expect((await query.execute(db)).rows).toStrictEqual([
    { a: 1, b: "1970-01-01T00:00:00.000Z", c: 2n ** 60n, d: "5", e: 1.5 },
  ]);
  await expect(raw`select ${{}}, ${1}`.execute(db)).rejects.toThrow("JSON.stringify");
});

test("a query on SQLite that waits for its own transaction fails, and the next one works", async () => {
  await using app = await runner.run({ properties: { ...inMemory, "boot.datasource.connection-timeout": "30ms" } });
  const db = await app.get(database());
  const select = () => raw`select 1 as one`.execute(db);
  await expect(db.transaction().execute(select)).rejects.toMatchObject({ code: "EB_DATABASE_BUSY" });
  expect((await select()).rows).toEqual([{ one: 1 }]);
});
