import { application, MessageSource, Resources } from "edgeboot";
import { database, sql } from "edgeboot/sql";
import { testApplication } from "edgeboot/testing";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { failureOf, start } from "../support/app.js";
import { onClassPath } from "../support/class-path.js";
import { folderWith } from "../support/project.js";

test("a test sees the config, messages, migrations and static files of src/main/resources", async () => {
  const files = onClassPath({
    "application.yml": "shop.name: Tea\nspring.config.import: classpath:/more/db.yml",
    "application-qa.properties": "shop.stage=qa",
    "more/db.yml": "shop.pool: 3",
    "messages_de.properties": "title=Laden",
    "db/migration/V1__teas.sql": "create table teas (name text); insert into teas values ('Assam');",
    "static/index.html": "<h1>Tea</h1>",
  });
  const root = folderWith(files);
  const before = process.cwd();
  process.chdir(root);
  try {
    const beans = [MessageSource, routes("none", { create: () => new Hono() })];
    await using shop = await testApplication(application({ name: "shop", beans, starters: [sql] }), {
      profiles: ["qa"],
    });
    expect(["name", "stage", "pool"].map((key) => shop.context.environment.get(`shop.${key}`))).toEqual([
      "Tea",
      "qa",
      "3",
    ]);
    expect((await shop.get(MessageSource)).get("title", [], "de")).toBe("Laden");
    expect(await (await shop.get(database())).selectFrom("teas").selectAll().execute()).toEqual([{ name: "Assam" }]);
    expect(await (await shop.fetch("/")).text()).toBe("<h1>Tea</h1>");
  } finally {
    process.chdir(before);
  }
});

test("an application.yml in the root keeps out those of the class path, in every format and profile", async () => {
  const files = {
    "application.yml": "a: root",
    ...onClassPath({ "application.properties": "a=java\nb=java", "application-qa.yml": "a: java" }),
  };
  const { environment } = await start({}, { files, args: ["--spring.profiles.active=qa"] });
  expect([environment.get("a"), environment.get("b")]).toEqual(["root", undefined]);
});

test("a profile's file in the root, and config/, override the class path", async () => {
  const files = {
    "application-local.yml": "a: local",
    "config/application.yml": "b: config",
    ...onClassPath({ "application.yml": "a: java\nb: java\nc: java" }),
  };
  const { environment } = await start({}, { files, args: ["--spring.profiles.active=local"] });
  expect(["a", "b", "c"].map((key) => environment.get(key))).toEqual(["local", "config", "java"]);
});

test("a folder has the files of both places, the root's first, and no path leads out of the class path", async () => {
  const files = {
    "legal/a.txt": "root",
    "src/main/beside.txt": "beside",
    ...onClassPath({ "legal/a.txt": "java", "legal/b.txt": "java" }),
  };
  const resources = await (await start({ beans: [Resources] }, { files })).get(Resources);
  expect(resources.list("legal").map((name) => resources.text(`legal/${name}`))).toEqual(["root", "java"]);
  expect(resources.text("../beside.txt")).toBeUndefined();
});

test("a fault names the place where the file lies", async () => {
  const error = await failureOf({}, { files: onClassPath({ "application.yml": "a:\n\tb: 1" }) });
  expect(error.description).toContain("src/main/resources/application.yml:2:1");
});
