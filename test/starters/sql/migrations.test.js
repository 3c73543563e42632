import { existsSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { database, sql } from "edgeboot/sql";
import { sql as raw } from "kysely";
import { describe, expect, test } from "vitest";
import { splitStatements } from "../../../lib/src/starters/sql/migrations/statements.js";
import { failureOf, start } from "../../support/app.js";
import { edgeboot, folderWith } from "../../support/project.js";

/** A database file that outlives each run, and ways to start on it with some migrations. */
function deployment() {
  const file = join(folderWith(), "app.sqlite");
  const input = (migrations, env) => ({
    files: Object.fromEntries(Object.entries(migrations).map(([name, text]) => [`db/migrations/${name}`, text])),
    env: { BOOT_DATASOURCE_URL: `sqlite:${file}`, ...env },
  });
  const query = (text) => {
    using connection = new DatabaseSync(file);
    return connection.prepare(text).all();
  };
  return {
    file,
    query,
    start: (migrations, env) => start({ starters: [sql] }, input(migrations, env)),
    failure: (migrations, env) => failureOf({ starters: [sql] }, input(migrations, env)),
    tables: () => query("select name from sqlite_master where name like '_' order by rowid").map(({ name }) => name),
  };
}

const A = "create table a (x);";
const B = "create table b (x);";

describe("at the start", () => {
  test("they run by number, and only those that are new", async () => {
    const app = deployment();
    await app.start({ "9_a.sql": A, "README.md": "Not one", ".9_a.sql": "Nor this" });
    await app.start({ "9_a.sql": A, "V10__b.sql": B, "100_c.sql": "create table c (x)" });
    expect(app.tables()).toEqual(["a", "b", "c"]);
  });

  test("a history that an earlier release wrote is understood", async () => {
    const app = deployment();
    app.query(
      "create table edgeboot_migrations (version varchar(64) primary key, file text not null, checksum text not null, applied_at text not null)",
    );
    app.query(
      "insert into edgeboot_migrations values ('1', '0001_a.sql', 'sha256:b75b4a8984c5f8bbf89be1419afad0d2a70b904ab20797d900ea7e03ff60f424', '2026-12-20T06:00:00.000Z')",
    );
    await app.start({ "0001_a.sql": `${A}\n`, "0002_b.sql": B });
    expect(app.tables()).toEqual(["b"]);
  });

  test("a file that Windows saved again is the same migration", async () => {
    const app = deployment();
    await app.start({ "1_a.sql": `-- café\n${A}\n` });
    await app.start({ "1_a.sql": `\ufeff-- café\r\n${A}\r\n\r\n` });
    await app.start({ "1_a.sql": Buffer.from(`\ufeff-- café\r\n${A}`, "utf16le") });
    expect(app.query("select * from edgeboot_migrations")).toHaveLength(1);
  });

  test("a changed file is reported, with a statement that accepts the change", async () => {
    const app = deployment();
    await app.start({ "1_a.sql": A });
    const changed = { "1_a.sql": `${A} -- changed`, "2_b.sql": B };
    const error = await app.failure(changed);
    expect(error).toMatchObject({ code: "EB_MIGRATION_CHANGED", facts: { file: "1_a.sql" } });
    expect(app.tables()).toEqual(["a"]);
    app.query(error.action.split("\n").at(-1));
    await app.start(changed);
    expect(app.tables()).toEqual(["a", "b"]);
  });

  test("one that fails leaves nothing, and runs once it is corrected", async () => {
    const app = deployment();
    const error = await app.failure({ "1_a.sql": A, "2_b.sql": `${B} insert into nowhere values (1);` });
    expect(error.code).toBe("EB_MIGRATION_FAILED");
    expect(error.description).toMatch(/2_b\.sql failed.*no such table: nowhere/);
    expect(app.tables()).toEqual(["a"]);
    await app.start({ "1_a.sql": A, "2_b.sql": B });
    expect(app.tables()).toEqual(["a", "b"]);
  });

  test("older code starts on a newer database", async () => {
    const app = deployment();
    await app.start({ "1_a.sql": A, "2_b.sql": B });
    const db = await (await app.start({ "1_a.sql": A })).get(database());
    expect((await raw`select * from b`.execute(db)).rows).toEqual([]);
  });

  test("one that comes late needs leave", async () => {
    const app = deployment();
    await app.start({ "2_b.sql": B });
    expect((await app.failure({ "1_a.sql": A, "2_b.sql": B })).code).toBe("EB_MIGRATION_OUT_OF_ORDER");
    await app.start({ "1_a.sql": A, "2_b.sql": B }, { BOOT_SQL_MIGRATIONS_OUT_OF_ORDER: "true" });
    expect(app.tables()).toEqual(["b", "a"]);
  });

  test("an engine's own variant wins, and may be empty", async () => {
    const app = deployment();
    await app.start({
      "1_x.sql": A,
      "1_x.sqlite.sql": B,
      "1_x.d1.sql": A,
      "2_y.postgres.sql": A,
      "2_y.sqlite.sql": "",
    });
    expect(app.tables()).toEqual(["b"]);
  });

  test("they can be left to the command", async () => {
    const app = deployment();
    await app.start({ "1_a.sql": A }, { BOOT_SQL_MIGRATIONS_ENABLED: "false" });
    expect(app.query("select * from sqlite_master")).toEqual([]);
  });

  test.for([
    [{ "links.sql": B }, "links.sql is not named like a migration"],
    [{ "2_b.postgress.sql": B }, "2_b.postgress.sql is not named like a migration"],
    [{ "2_b.down.sql": B }, "2_b.down.sql is not named like a migration"],
    [{ "01_b.sql": B }, "are both version 1"],
    [{ "1_b.sqlite.sql": B }, "are both version 1"],
    [{ "2_b.postgres.sql": B }, "has no counterpart for sqlite"],
    [{ "2_b.sql": "\ncreate table b (\n\u00a0\u00a0id integer);" }, "2_b.sql:2 begins a statement that has a no-break"],
    [{ "2_b.sql": `\n\n${B}\nCOMMIT;` }, "2_b.sql:4 begins or ends a transaction"],
    [{ "2_b.sql": "PRAGMA foreign_keys=OFF;\ndelete from a;" }, "2_b.sql:2 may delete rows while foreign keys are off"],
    [{ "2_b.sql": "create table b (id ${serial});" }, "2_b.sql:1 has the unknown placeholder ${serial}"],
    [{ "2_b.sql": "vacuum;" }, "2_b.sql has to run outside a transaction"],
    [{ "V1.0__b.sql": B }, "are both version 1"],
    [{ "2_b.sql": "select 1;\nselect 'a;" }, "2_b.sql:2 opens ' and never closes it"],
  ])("%j is refused before any is applied", async ([files, problem]) => {
    const app = deployment();
    const error = await app.failure({ "1_a.sql": A, ...files });
    expect(error).toMatchObject({ code: "EB_MIGRATION_INVALID", description: expect.stringContaining(problem) });
    expect(app.tables()).toEqual([]);
  });
});

test.for([
  ["sqlite", ["select ';', \"a;\", `b;`, [c;]", "select 'it''s; so' /* ; */ + 1", "select 'back\\'"]],
  [
    "sqlite",
    ["CREATE TEMP TRIGGER t AFTER INSERT ON a BEGIN\nSELECT CASE 1 WHEN 1 THEN 2 END; DELETE FROM b; END", "select 1"],
  ],
  ["sqlite", ["create table t (begin text, trigger text)", "savepoint a", "rollback to a"]],
  ["postgres", ["do $do$ begin perform $$;$$; end $do$", "select a$b$, x[1], $1", "select E'\\';', 'back\\'"]],
  [
    "postgres",
    ["select 1 /* a /* nested; */ ; */ + 1", "create trigger t after insert on a execute function f()", "select 1"],
  ],
  ["postgres", ["create function f() returns int begin atomic select 1; select 2; end", "select 1"]],
  ["mysql", ["select 'a\\';', \"b\\\";\", `c;` # it's;\n+ 1", "/*!40101 SET NAMES utf8mb4 */", "select 5--1"]],
  [
    "mysql",
    [
      "create definer=`a`@`%` procedure p() x: begin if 1 then begin select case when 1 then 2 end; end; end if; case 1 when 1 then select 1; end case; while 0 do select t.end from t; end while; end x",
      "create trigger t before insert on a for each row if new.x then if 1 then set new.x = if(1, 2, 3); end if; end if",
      "create trigger u before insert on a for each row set new.x = if(1, 2, 3)",
      "select 1",
    ],
  ],
  ["postgres", ["create rule r as on insert to a do (select 1; select 2)", "select 1"]],
])("a %s script is split into %j", ([engine, statements]) => {
  const script = `-- it's; first\n${statements.join(";;\n")}; -- last`;
  expect(splitStatements({ path: "1.sql", text: script }, engine).map(({ text }) => text)).toEqual(statements);
});

describe("edgeboot migrate", () => {
  const project = (starters) =>
    folderWith({
      "db/migrations/1_a.sql": A,
      "src/app.ts": `
        import { application, bean } from "edgeboot";
        import { sql } from "edgeboot/sql";
        const other = bean("other", { create() { throw new Error("Another bean was created"); } });
        export default application({ name: "shop", beans: [other], starters: [${starters}] });`,
    });

  test("lists, applies, and then has nothing to do", async () => {
    const root = project("sql");
    const run = (...flags) => edgeboot(["migrate", "--root", root, ...flags], { cwd: folderWith() });
    expect(await run("--dry-run")).toMatchObject({ code: 0, stdout: expect.stringContaining("Pending 1_a.sql") });
    expect(await run()).toMatchObject({ code: 0, stdout: expect.stringContaining("Applied 1_a.sql") });
    expect(await run()).toMatchObject({ code: 0, stdout: expect.stringContaining("No migration is pending.") });
    expect(existsSync(join(root, ".data/shop.sqlite"))).toBe(true);
  });

  test("says so if the starter is not listed", async () => {
    const result = await edgeboot(["migrate"], { cwd: project("") });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("EB_STARTER_MISSING") });
  });
});
