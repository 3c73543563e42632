import { bean } from "edgeboot";
import { columnTypes, DatabasePlugin } from "edgeboot/sql";
import { CamelCasePlugin, sql as raw } from "kysely";
import { expect, test } from "vitest";
import { CENTS, deployment, historiesSuite, PRODUCTS, RAISE, sqliteFile } from "./histories.js";

// test/system/sql-migrations.test.js has D1 and the servers.
historiesSuite("SQLite", "sqlite", sqliteFile);

test("Flyway's locations count only where db/migrations has no file, and other names in them do not", async () => {
  const app = deployment(sqliteFile());
  const files = {
    "/sql/common/V1__a.sql": PRODUCTS,
    "/sql/common/afterMigrate.sql": CENTS,
    "/sql/sqlite/V2__v1.2.final.sql": RAISE,
    "/sql/postgresql/V2__b.sql": CENTS,
    "/db/migration/V3__c.sql": CENTS,
  };
  const locations = { "spring.flyway.locations": "classpath:sql/common, filesystem:./sql/{vendor}/" };
  await app.start(files, { ...locations, "spring.flyway.enabled": false });
  expect(await app.query("select * from sqlite_master")).toEqual([]);
  await app.start(files, locations);
  await app.start({ ...files, "1_a.sql": PRODUCTS, "undo/0004_d.sql": CENTS }, locations);
  expect(await app.prices()).toEqual([6]);
});

test("a table that is only created if it is missing needs no baseline", async () => {
  const app = deployment(sqliteFile());
  await app.run(PRODUCTS);
  await app.start({ "1_a.sql": "create table if not exists products (price integer); create table b (x)" });
  expect(await app.files()).toEqual(["1_a.sql"]);
});

test("the test kit applies D1's rules when it is asked to", async () => {
  const db = await deployment({ database: "d1" }).start({ "1_a.sql": "nonsense", "1_a.d1.sql": PRODUCTS });
  await expect(db.transaction().execute(async () => {})).rejects.toMatchObject({ code: "EB_TRANSACTION_UNSUPPORTED" });
  await expect(raw`select 'a' like ${"%".repeat(51)}`.execute(db)).rejects.toMatchObject({ code: "EB_D1_LIMIT" });
  expect(await db.selectFrom("products").selectAll().execute()).toEqual([{ name: "tea", price: 5 }]);
});

test("column types work beside CamelCasePlugin, and name a column that holds something else", async () => {
  const beans = [
    bean("camelCase", { provides: [DatabasePlugin], create: () => new CamelCasePlugin() }),
    columnTypes("types", { userEvents: { rawData: "json", seenAt: "timestamp" } }),
  ];
  const db = await deployment({ beans }).start({
    "1_a.sql":
      "create table user_events (id integer primary key, raw_data text, seen_at text default '2024-01-15 10:00:00')",
  });
  const upsert = (rawData) =>
    db
      .insertInto("userEvents")
      .values({ id: 1, rawData })
      .onConflict((on) => on.column("id").doUpdateSet({ rawData }));
  await upsert("a").execute();
  await raw`${upsert({ b: 1 })}`.execute(db);
  const select = db
    .with("all", () => db.selectFrom("userEvents").selectAll())
    .selectFrom("all")
    .selectAll();
  expect(await select.execute()).toEqual([{ id: 1, rawData: { b: 1 }, seenAt: new Date("2024-01-15T10:00Z") }]);
  await raw`update user_events set raw_data = '{'`.execute(db);
  await expect(select.execute()).rejects.toMatchObject({ code: "EB_COLUMN_UNREADABLE", facts: { column: "raw_data" } });
});

test("the baseline none runs every file, also one that is numbered zero", async () => {
  const app = deployment(sqliteFile());
  await app.run(PRODUCTS);
  await app.start({ "0000_a.sql": PRODUCTS }, { "boot.sql.migrations.baseline-version": "none" });
  expect(await app.prices()).toEqual([5, 5]);
});
