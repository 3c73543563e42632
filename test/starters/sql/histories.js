import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { application } from "edgeboot";
import { database, sql } from "edgeboot/sql";
import { testApplication } from "edgeboot/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { fixture, folderWith } from "../../support/project.js";

const V1 = fixture("starters-sql/history-v1");
const RELEASED = Object.fromEntries(
  readdirSync(join(V1, "db/migrations")).map((name) => [name, readFileSync(join(V1, "db/migrations", name), "utf8")]),
);
export const [PRODUCTS, CENTS] = Object.values(RELEASED);
export const RAISE = "update products set price = price + 1;";
/** Of those two, by Flyway's rule and zlib's CRC-32. */
const CRC = { products: -1992030770, cents: -751297534 };

/**
 * Ways to start on one database with some migrations. `query` runs a statement there with the engine's own client, and
 * `options` are those of `testApplication` that lead there.
 */
export function deployment({ query, ...options }) {
  async function start(migrations, properties = {}, more = {}) {
    const path = (name) => (name.startsWith("/") ? name.slice(1) : `db/migrations/${name}`);
    const files = Object.fromEntries(Object.entries(migrations).map(([name, text]) => [path(name), text]));
    const cwd = vi.spyOn(process, "cwd").mockReturnValue(folderWith(files));
    const starting = testApplication(application({ name: "test", starters: [sql] }), {
      ...options,
      properties,
      ...more,
    });
    cwd.mockRestore();
    const app = await starting;
    onTestFinished(app.close);
    return app.get(database());
  }
  return {
    ...options,
    query,
    start,
    failure: (...input) =>
      start(...input).then(
        () => Promise.reject(new Error("The application started")),
        (error) => error,
      ),
    async run(script) {
      for (const statement of script.split(";").filter((text) => text.trim())) await query(statement);
    },
    prices: async () => (await query("select price from products")).map(({ price }) => price),
    files: async () => (await query("select file from edgeboot_migrations")).map(({ file }) => file).sort(),
  };
}

/** Has Drizzle's own migrator apply the files. */
async function migrateWithDrizzle(engine, { query }, files) {
  const entries = Object.keys(files).map((name, index) => ({ tag: name.replace(".sql", ""), when: index + 1 }));
  const migrationsFolder = folderWith({ ...files, "meta/_journal.json": JSON.stringify({ entries }) });
  const proxy = `drizzle-orm/${{ postgres: "pg", mysql: "mysql" }[engine] ?? "sqlite"}-proxy`;
  const [{ drizzle }, { migrate }] = await Promise.all([import(proxy), import(`${proxy}/migrator`)]);
  const client = drizzle(async (text, [limit]) => {
    const rows = await query(text.replace("?", limit));
    return {
      rows:
        Array.isArray(rows) && rows.length > 0 ? rows : engine === "mysql" && !text.startsWith("select") ? [{}] : [],
    };
  });
  const apply = async (scripts) => {
    for (const text of scripts.flatMap((script) => script.split(";")).filter((part) => part.trim())) await query(text);
  };
  await migrate(client, apply, { migrationsFolder });
}

function flywayHistory(rows) {
  const values = rows.map(
    ([version, type, script, checksum, success = true], rank) =>
      `(${rank + 1}, ${version && `'${version}'`}, '${type}', '${script}', ${checksum}, ${success})`,
  );
  return `create table flyway_schema_history (installed_rank integer primary key, version varchar(50), type varchar(20),
    script varchar(1000), checksum integer, success boolean); insert into flyway_schema_history values ${values}`;
}

/** What holds for the migrations on every engine. `open` gives the argument of `deployment` for an empty database. */
export function historiesSuite(name, engine, open) {
  const fresh = async () => deployment(await open());

  describe(name, () => {
    test("20 starts at once apply each migration once", async () => {
      const app = await fresh();
      const files = { "1_a.sql": PRODUCTS, "2_b.sql": CENTS, "R__c.sql": RAISE };
      // An empty database must not seem to anyone to be an old one.
      const settings = (index) => (index % 2 ? { "boot.sql.migrations.baseline-version": "2" } : {});
      await Promise.all(Array.from({ length: 20 }, (_, index) => app.start(files, settings(index))));
      expect(await app.prices()).toEqual([501]);
    });

    test("a history that version 0.1 wrote opens, and goes on", async () => {
      const app = await fresh();
      await app.run(readFileSync(join(V1, "database.sql"), "utf8").replace(/^--.*/, ""));
      await app.start(RELEASED);
      await app.start({ "1_products.sql": PRODUCTS, "2024_cents.sql": CENTS });
      expect(await app.prices()).toEqual([500]);
      const later = { ...RELEASED, "V2024_01_16__raise.sql": RAISE };
      await app.start(later);
      await app.start(
        { ...later, "V2024__late.sql": `${RAISE} -- late` },
        { "boot.sql.migrations.out-of-order": true },
      );
      expect(await app.prices()).toEqual([502]);
    });

    test("Flyway's history is taken over, by all who start at once", async () => {
      const app = await fresh();
      await app.run(PRODUCTS + CENTS);
      await app.run(
        flywayHistory([
          ["1", "BASELINE", "<< Flyway Baseline >>", null],
          ["1.1", "SQL", "V1_1__cents.sql", CRC.cents],
          ["1.2", "JDBC", "db.migration.V1_2__Java", null],
          ["2", "SQL", "V2__raise.sql", 1],
          ["2", "UNDO_SQL", "U2__raise.sql", 1],
          [null, "SQL", "R__again.sql", CRC.cents],
        ]),
      );
      const files = {
        "/db/migration/V1__products.sql": PRODUCTS,
        "/db/migration/old/V1_1__cents.sql": `\ufeff${CENTS.replace("\n", "\r\n")}`,
        "/db/migration/V2__raise.sql": RAISE,
        "/db/migration/U2__raise.sql": "drop table products",
        "/db/migration/R__again.sql": CENTS,
      };
      await Promise.all([1, 2, 3, 4].map(() => app.start(files)));
      expect(await app.prices()).toEqual([501]);
      expect(await app.files()).toEqual(["R__again.sql", "V1__products.sql", "V2__raise.sql", "old/V1_1__cents.sql"]);
    });

    test("a migration that failed under Flyway stops the start", async () => {
      const app = await fresh();
      await app.run(flywayHistory([["1", "SQL", "V1__products.sql", CRC.products, false]]));
      expect((await app.failure({ "V1__products.sql": PRODUCTS })).code).toBe("EB_MIGRATION_NEEDS_REPAIR");
    });

    test("Wrangler's history is taken over, also when Wrangler goes on", async () => {
      const app = await fresh();
      await app.run(
        `${PRODUCTS} create table d1_migrations (name text); insert into d1_migrations values ('0001_a.sql')`,
      );
      expect((await app.failure({ "0001_other.sql": PRODUCTS })).code).toBe("EB_MIGRATION_NEEDS_BASELINE");
      await app.start({ "0001_a.sql": PRODUCTS });
      await app.run(`${CENTS} insert into d1_migrations values ('0002_b.sql')`);
      await app.start({ "0001_a.sql": PRODUCTS, "0002_b.sql": CENTS, "0003_c.sql": RAISE });
      expect(await app.prices()).toEqual([501]);
    });

    test("Drizzle's history is taken over, unless a file has changed since", async () => {
      const app = await fresh();
      const files = { "0000_a.sql": PRODUCTS, "0001_b.sql": CENTS.replace("\n", "\r\n"), "0002_c.sql": RAISE };
      await migrateWithDrizzle(engine, app, files);
      expect((await app.failure({ ...files, "0001_b.sql": `${CENTS}-- x` })).code).toBe("EB_MIGRATION_NEEDS_BASELINE");
      await app.start({ ...files, "0003_same_as_c.sql": RAISE });
      expect(await app.prices()).toEqual([502]);
    });

    test("any other schema needs a baseline", async () => {
      const app = await fresh();
      await app.run(PRODUCTS + CENTS);
      const files = { "1_a.sql": PRODUCTS, "2_b.sql": CENTS, "3_c.sql": RAISE };
      expect(await app.failure(files)).toMatchObject({
        code: "EB_MIGRATION_NEEDS_BASELINE",
        description: expect.stringContaining("it has the table products"),
      });
      await app.start(files, { "boot.sql.migrations.baseline-version": "2" });
      await app.start(files);
      expect(await app.prices()).toEqual([501]);
    });

    test("a repeatable migration runs last, again when it changes, and never for older code", async () => {
      const app = await fresh();
      const older = { "R__raise.sql": RAISE, "V1.9__a.sql": PRODUCTS, "V1.10__b.sql": CENTS };
      const newer = { ...older, "R__raise.sql": `${RAISE} ${RAISE}`, "V2__c.sql": "create table c (x integer)" };
      for (const files of [older, older, newer, older, newer]) await app.start(files);
      expect(await app.prices()).toEqual([503]);
    });

    test("a file with no statement is skipped until it has one", async () => {
      const app = await fresh();
      for (const text of ["", "-- To do\n", "/* To do */;", CENTS, CENTS])
        await app.start({ "1_a.sql": PRODUCTS, "2_b.sql": text });
      expect(await app.prices()).toEqual([500]);
    });

    if (engine === "sqlite" || engine === "d1") rebuildTests(fresh);
  });
}

function rebuildTests(fresh) {
  const SCHEMA = `
    create table users (id integer primary key, boss integer references users (id) on delete cascade);
    create table posts (id integer primary key, user_id integer references users (id) on delete cascade);
    create table likes (post_id integer references posts (id) on delete cascade);
    create table notes (user_id integer references users (id) on delete set null);
    create table orders (user_id integer references users (id) on delete restrict);
    create table log (entry text);
    create trigger logged before delete on posts begin insert into log values ('deleted'); end;
    insert into users values (1, null), (2, 1); insert into posts values (1, 2); insert into likes values (1);
    insert into notes values (2); insert into orders values (1);`;
  /** As Drizzle Kit writes it. */
  const rebuild = (where = "") =>
    [
      "CREATE TABLE `__new_users` (`id` integer PRIMARY KEY NOT NULL, `boss` integer, `age` integer, FOREIGN KEY (`boss`) REFERENCES `users`(`id`) ON DELETE cascade);",
      `INSERT INTO \`__new_users\`("id", "boss") SELECT "id", "boss" FROM \`users\` ${where};`,
      "DROP TABLE `users`;",
      "ALTER TABLE `__new_users` RENAME TO `users`;",
    ].join("--> statement-breakpoint\n");
  const counts = async ({ query }) =>
    Object.values(
      (
        await query(`select (select count(*) from users) a, (select count(*) from posts) b, (select count(*) from likes) c,
          (select count(user_id) from notes) d, (select count(*) from log) e`)
      )[0],
    );

  test.for([
    ["PRAGMA foreign_keys=OFF;", "PRAGMA foreign_keys=ON;"],
    ["PRAGMA defer_foreign_keys = on;", "PRAGMA defer_foreign_keys = off;"],
    ["create table late (user_id integer references Users on delete cascade); insert into late values (1);", ""],
  ])("a table that is rebuilt after %s keeps the rows that refer to it", async ([before, after]) => {
    const app = await fresh();
    await app.start({ "1_a.sql": SCHEMA, "2_b.sql": `${before}\n${rebuild()}\n${after}` });
    expect(await counts(app)).toEqual([2, 1, 1, 1, 0]);
    expect(await app.query("select name from sqlite_master where name like '%guard%'")).toEqual([]);
    if (!after) expect(await app.query("select * from late")).toHaveLength(1);
    // The keys hold as before.
    await app.query("delete from users where id = 2");
    expect(await counts(app)).toEqual([1, 0, 0, 0, 1]);
  });

  test("a rebuild that would leave a row without its parent changes nothing", async () => {
    const app = await fresh();
    const error = await app.failure({
      "1_a.sql": SCHEMA,
      "2_b.sql": `PRAGMA foreign_keys=OFF;${rebuild("where id = 1")}`,
    });
    expect(error).toMatchObject({
      code: "EB_MIGRATION_FAILED",
      description: expect.stringContaining("without the row"),
    });
    expect(await counts(app)).toEqual([2, 1, 1, 1, 0]);
  });
}

/** An empty SQLite file, as `deployment` takes it. */
export function sqliteFile() {
  const file = join(folderWith(), "app.sqlite");
  return {
    env: { BOOT_DATASOURCE_URL: `sqlite:${file}` },
    async query(text) {
      using connection = new DatabaseSync(file, { timeout: 5000 });
      return connection.prepare(text).all();
    },
  };
}
