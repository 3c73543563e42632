import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { onClassPath } from "../../support/class-path.js";
import { build, CLI, edgeboot, execute, folderWith, writeFiles } from "../../support/project.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";
import { freePort } from "../support/server-process.js";
import { startDevServer } from "../support/wrangler.js";

const APP = `
import { application, Environment, MessageSource } from "edgeboot";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
const api = routes("api", {
  inject: [Environment, MessageSource],
  create: (environment, messages) => new Hono()
    .get("/key/:key", (c) => c.json(environment.get(c.req.param("key")) ?? null))
    .get("/total", (c) => c.json(messages.get("total", [2, 1234.5, new Date(0)], "de-DE"))),
});
export default application({ name: "shop", beans: [api], scan: true });`;

const SQL_APP = `
import { application } from "edgeboot";
import { sql } from "edgeboot/sql";
export default application({ name: "shop", starters: [sql] });`;

const SERVICE = {
  "src/app.ts": APP,
  ...onClassPath({
    "application.yml": "shop.title: Tea\nspring.messages.basename: ${BUNDLE:i18n.texts}",
    "banner.txt": "${spring.application.name} ${shop.version}",
    "i18n/texts.properties":
      "total={0,choice,1#One|1<{0} teas}: {1,number,currency} on {2,date,yyyy-MM-dd}\nbroken={0\nempty={}",
    "static/index.html": "<h1>Tea</h1>",
    "static/app.js": 'import "edgeboot"; export const page = document.body;',
  }),
};
const TOTAL = "2 teas: 1.234,50\u00a0€ on 1970-01-01";

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const check = async (files, ...flags) => edgeboot(["check", ...flags], { cwd: folderWith(files) });
const warningsIn = ({ stderr }) => stderr.split("\n").filter((line) => /^warning/i.test(line));

describe("src/main/resources", () => {
  test("a server's bundle has its config, messages, banner and static files, far from the project", async () => {
    const bundle = await build(SERVICE, "node");
    const port = await freePort();
    await using server = await startDevServer(
      [bundle, `--server.port=${port}`, "--server.address=127.0.0.1"],
      folderWith(),
    );
    expect([await server.json("/key/shop.title"), await server.json("/total"), await server.text("/")]).toEqual([
      "Tea",
      TOTAL,
      "<h1>Tea</h1>",
    ]);
    expect(server.output()).toContain("shop ${shop.version}");
  });

  test("a Worker has them too, and Java's formats are a module of their own", async () => {
    const bundle = await build({ ...SERVICE, "wrangler.toml": IN_MODULES }, "workers");
    expect(readFileSync(bundle, "utf8")).not.toContain("a choice has no cases");
    await using worker = await startWorker(bundle);
    expect(await worker.json("/total")).toBe(TOTAL);
  });

  test("edgeboot dev follows a change there, and reads a .env from PowerShell", async () => {
    const root = folderWith({ ...SERVICE, ".env": utf16("SHOP_CITY=Köln\r\n") });
    const port = await freePort();
    await using dev = await startDevServer([CLI, "dev", `--port=${port}`, "--", "--server.address=127.0.0.1"], root);
    expect(await dev.json("/key/shop.city")).toBe("Köln");
    writeFiles(root, onClassPath({ "application.properties": "shop.title=Coffee" }));
    await expect.poll(() => dev.json("/key/shop.title"), { timeout: 60_000, interval: 200 }).toBe("Coffee");
  });

  test("the check names each file that has no effect, and passes", async () => {
    const result = await check({
      ...SERVICE,
      "application.properties": "spring.messages.basename=i18n/texts,gone",
      "banner.txt": Buffer.from([0xc9, 0xcd, 0xcd, 0xcd, 0xbb]),
      "i18n/texts_de.properties": "",
      "public/a.txt": "",
      ...onClassPath({ "i18n/texts_de.properties": "", "schema.sql": "", "data.sql": "", "logback-spring.xml": "" }),
    });
    expect(result.code).toBe(0);
    for (const expected of [
      "src/main/resources/application.yml is not read, since the project's root has its own application.properties",
      "src/main/resources/i18n/texts_de.properties is not read",
      "src/main/resources/static/ is not served, since public/ is",
      "src/main/resources/schema.sql, src/main/resources/data.sql: edgeboot runs no spring.sql.init scripts",
      "src/main/resources/logback-spring.xml is not read",
      "The message at src/main/resources/i18n/texts.properties:2 cannot take arguments",
      'The message basename "gone" finds no file',
      "The banner is left out. banner.txt:1:",
    ])
      expect(result.stderr).toContain(expected);
    expect(warningsIn(result)).toHaveLength(8);
  });

  test("files that only Java's libraries read are named, unless the application reads them itself", async () => {
    const unread = [
      "config/bootstrap-prod.yml",
      "config/liquibase/master.xml",
      "import.sql",
      "ValidationMessages.properties",
      "banner.png",
    ];
    const files = Object.fromEntries([...unread, "templates/a.html", "bootstrap.yml"].map((path) => [path, ""]));
    const result = await check({
      "src/app.ts": SQL_APP,
      ...onClassPath({ ...files, "application.yml": "spring.config.import: classpath:bootstrap.yml" }),
    });
    expect(result.stderr.match(/(?<=resources\/)\S+(?= is not read)/g).sort()).toEqual(
      [...unread, "templates/"].sort(),
    );
  });

  test.for([
    ["", 0],
    ["spring.sql.init.mode=always", 1],
    ["spring.sql.init.mode=never", 0],
  ])("a schema.sql in the root, with %j", async ([config, count]) => {
    const result = await check({ "src/app.ts": APP, "schema.sql": "", "application.properties": config });
    expect(result.stderr.split("Make them migrations").length - 1).toBe(count);
  });

  test("Flyway's files are named if db/migrations takes their place", async () => {
    const files = {
      "db/migrations/0001_a.sql": "select 1;",
      ...onClassPath({ "db/migration/V1__b.sql": "select 1;" }),
    };
    expect((await check({ "src/app.ts": SQL_APP, ...files })).stderr).toContain("db/migration are not applied");
  });
});

describe("files as they are saved", () => {
  const url = "BOOT_DATASOURCE_URL=sqlite:meant.sqlite\r\n";
  const project = {
    "src/app.ts": SQL_APP,
    ...onClassPath({
      "application.yml": "spring.datasource.url: sqlite:other.sqlite",
      "db/migration/V1__teas.sql": "create table teas (name text);",
    }),
  };

  test.for([
    [".env", `\ufeff${url}`],
    [".dev.vars", utf16(url)],
  ])("edgeboot migrate takes its database from %s", async ([name, content]) => {
    const cwd = folderWith({ ...project, [name]: content });
    expect((await edgeboot(["migrate"], { cwd })).output).toMatch(/Applied.*V1__teas/);
    expect(readdirSync(cwd).filter((file) => file.endsWith(".sqlite"))).toEqual(["meant.sqlite"]);
  });

  test("a .env in GBK stops migrate and a build for development", async () => {
    const gbk = Buffer.from("BOOT_DATASOURCE_URL=sqlite:\xc3\xfb\xb3\xc6.sqlite", "latin1");
    const cwd = folderWith({ ...project, ".env": gbk });
    for (const command of [["migrate"], ["build", "--target=node", "--dev"]]) {
      expect(await edgeboot(command, { cwd })).toMatchObject({ code: 1, output: expect.stringContaining(".env:1:") });
    }
  });

  test("a migration in GBK is refused before anything is applied", async () => {
    const gbk = Buffer.from("\ninsert into teas values ('\xc3\xfb\xb3\xc6');", "latin1");
    const cwd = folderWith({ ...project, ...onClassPath({ "db/migration/V2__names.sql": gbk }) });
    const { code, output } = await edgeboot(["migrate"], { cwd });
    expect([code, output]).toEqual([1, expect.stringContaining("db/migration/V2__names.sql:2:")]);
    expect(output).not.toContain("Applied");
  });

  test.for(["package.json", "tsconfig.json"])("%s in UTF-16 is named, with the fix", async (name) => {
    const { code, output } = await check({ "src/app.ts": APP, [name]: utf16("{}") });
    expect([code, output]).toEqual([1, expect.stringMatching(`${name} is UTF-16[^]*Save the file as UTF-8`)]);
  });

  test("a slip in a file's name, a callback and quotes in a .properties file are named", async () => {
    const slips = ["application-qa.YML", "application-eu.yml.txt", "Banner.txt", "Messages_de.properties"];
    const scripts = ["V2_a.sql", "v3__a.sql", "afterMigrate.sql"].map((name) => `db/migration/${name}`);
    const result = await check({
      ...project,
      ...onClassPath(Object.fromEntries([...slips, ...scripts, "db/migration/U1__teas.sql"].map((path) => [path, ""]))),
      "config/application.properties": 'shop.name="Tea"',
    });
    for (const path of [...slips, ...scripts]) expect(result.stderr).toContain(`${path} is not`);
    expect(result.stderr).toContain("config/application.properties:1: the quotes around shop.name");
    expect(warningsIn(result)).toHaveLength(8);
  });

  test("what Wrangler cannot read is named", async () => {
    const files = { "wrangler.toml": 'name = "a"\ncompatibility_date = "2026-12-01"', ".dev.vars": utf16("A=1") };
    const { output } = await check({ "src/app.ts": APP, ...files });
    expect(output).toContain(".dev.vars is UTF-16, and Wrangler reads only UTF-8");
  });
});

describe("secrets in files", () => {
  const files = {
    "src/app.ts": APP,
    ".gitignore": "application-local.yml\n",
    ...onClassPath({
      "application.yml":
        "db:\n  password: ${DB_PW}\n  url: postgres://app:${DB_PW:}@db/shop\nshow-password: false\napi.token: Bearer ${T}",
      "application-local.yml":
        "db:\n  password: hunter2a\n  url: postgres://a:hunter2b@db/a\nmail.token: ${T:hunter2c}",
      "messages.properties": "login.password=Password",
    }),
  };
  const local = "src/main/resources/application-local.yml";
  const buildIn = async (cwd, ...flags) => ({
    ...(await edgeboot(["build", "--target=node", ...flags], { cwd })),
    bundle: readFileSync(join(cwd, "dist/node/index.mjs"), "utf8"),
  });

  test.for([true, false])("the build names files and keys, and no value (in a repository: %s)", async (hasGit) => {
    const cwd = folderWith(files);
    if (hasGit) await execute("git", ["init"], { cwd });
    const result = await buildIn(cwd);
    expect(warningsIn(result)).toEqual([
      expect.stringContaining(`${local} is ignored by git`),
      expect.stringContaining(
        `${local} puts secrets into the bundle: db.password (line 2), db.url (line 3), mail.token (line 4).`,
      ),
    ]);
    expect(result.output).not.toContain("hunter2");
    expect(existsSync(join(cwd, ".git"))).toBe(hasGit);
  });

  test("the file that all profiles share is not one to leave out", async () => {
    const cwd = folderWith({ "src/app.ts": APP, "application.yml": "db.password: hunter2" });
    expect(warningsIn(await buildIn(cwd))).toEqual([expect.stringMatching(/such as DB_PASSWORD\.$/)]);
  });

  test("exclude leaves a file out, but not of a development build", async () => {
    const cwd = folderWith({ ...files, "edgeboot.build.json": JSON.stringify({ exclude: [local] }) });
    const result = await buildIn(cwd);
    expect([warningsIn(result), result.bundle.includes("hunter2")]).toEqual([[], false]);
    const development = await buildIn(cwd, "--dev");
    expect([warningsIn(development), development.bundle.includes("hunter2")]).toEqual([[], true]);
  });
});
