import { appendFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import { edgeboot, folderWith } from "../../support/project.js";

const appWith = (beans) => `import * as boot from "edgeboot"; import * as cf from "edgeboot/workers";
  const { setting } = boot;
  const needing = (name, inject, options) => boot.bean(name, { inject, create() { throw new Error("A bean was created"); }, ...options });
  const Mailer = boot.token("mailer"), Egg = boot.token("egg");
  export default boot.application({ name: "app", beans: [${beans}] });`;

const check = (beans, files, ...flags) =>
  edgeboot(["check", "--target=workers", ...flags], { cwd: folderWith({ "src/app.ts": appWith(beans), ...files }) });
const codesIn = ({ stderr }) => stderr.match(/(?<=CHECK FAILED \()\w+/g) ?? [];

describe.concurrent("beans and values", () => {
  const LINKS = `needing("links", [boot.properties("links", { lifetime: setting.duration("1d"), apiKey: setting.secret(), home: setting.optional(setting.url()) })])`;

  test("every fault of the graph is reported at once, and the build writes nothing", async () => {
    const beans = `needing("orders", [Mailer]), needing("egg", [needing("hen", [Egg])], { provides: [Egg] }), needing("cart", [needing("session", [], { scope: "request" })])`;
    const cwd = folderWith({ "src/app.ts": appWith(beans) });
    const result = await edgeboot(["build", "--target=workers"], { cwd });
    expect([result.code, codesIn(result)]).toEqual([1, ["EB_BEAN_MISSING", "EB_BEAN_CYCLE", "EB_SCOPE_MISMATCH"]]);
    expect(existsSync(join(cwd, "dist"))).toBe(false);
  });

  test("what only a variable or a secret can give is listed, and passes", async () => {
    const beans = `${LINKS}, needing("orders", [Mailer]), needing("smtp", [], { provides: [Mailer], conditions: [boot.onProperty("mail.host")] })`;
    const { code, stdout } = await check(beans, {
      "application.yml": "links.home: ${HOME_URL}\nboot.config.import: env:EXTRA",
    });
    expect(code).toBe(0);
    for (const need of [
      "LINKS_APIKEY, for links.api-key",
      "HOME_URL, for links.home at application.yml:1:13",
      "env:EXTRA",
      "mail.host is not set",
    ])
      expect(stdout).toContain(need);
  });

  test("a bad value fails for the active profiles and is warned of for others, as a misspelt key is", async () => {
    const files = { "application.yml": "links.lifetme: 1d", "application-prod.yml": "links:\n  lifetime: 30 dys" };
    const stderr = expect.stringMatching(/Did you mean links.lifetime\?.*"30 dys".*application-prod.yml:2:13/s);
    expect(await check(LINKS, files, "--profile=prod")).toMatchObject({ code: 1, stderr });
    expect(await check(LINKS, files)).toMatchObject({ code: 0, stderr });
    expect(await check(LINKS, files, "--profile=qa")).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining("dys"),
    });
  });

  test("--profile settles a bean that depends on one", async () => {
    const beans = `needing("orders", [Mailer]), needing("smtp", [], { provides: [Mailer], conditions: [boot.onProfile("prod")] })`;
    const results = await Promise.all(
      [[], ["--profile=prod"], ["--profile=qa"]].map((flags) => check(beans, {}, ...flags)),
    );
    expect(results.map(({ code }) => code)).toEqual([0, 0, 1]);
  });

  test("a profile that only a variable gives is listed, and the rest is still checked", async () => {
    const result = await check(`needing("orders", [Mailer])`, { "application.yml": "boot.profiles.active: ${STAGE}" });
    expect([result.stdout, codesIn(result)]).toEqual([expect.stringContaining("STAGE"), ["EB_BEAN_MISSING"]]);
  });
});

describe.concurrent("the Wrangler config", () => {
  const WORKER = `needing("store", [cf.d1("DB"), cf.kv("CACHE"), cf.r2("FILES"), cf.queue("OUT"), cf.durableObjects("ROOMS"), boot.optional(cf.service("AUTH"))], { scope: "request" }),
    cf.workerHandler("purge", { on: "scheduled", cron: "0 4 * * SUN", handle() {} }), cf.workerHandler("count", { on: "queue", queue: "clicks", handle() {} })`;

  test.for([[], ["--env=prod"]])("the lines that it prints are the ones that were missing (%s)", async (flags) => {
    const cwd = folderWith({
      "src/app.ts": appWith(WORKER),
      "wrangler.toml": `compatibility_date = "2025-01-01"\n${flags.length ? "[env.prod]" : ""}\n`,
    });
    const before = await edgeboot(["check", ...flags], { cwd });
    expect(codesIn(before)).toEqual(Array(8).fill("EB_WRANGLER_INCOMPLETE"));
    const pastes = [...before.stderr.matchAll(/what is there:\n\n(.*?)\n\n/gs)].map(([, lines]) =>
      lines.replace("[env.prod]\n", ""),
    );
    // TOML wants plain keys before any table.
    appendFileSync(join(cwd, "wrangler.toml"), pastes.reverse().join("\n"));
    expect(await edgeboot(["check", ...flags], { cwd })).toMatchObject({ code: 0, stderr: "" });
  });

  test("JSONC: an environment inherits triggers but no binding, and its variables are checked", async () => {
    const files = {
      "wrangler.jsonc": `{ // comment
        "triggers": { "crons": ["0 4 * * SUN"] }, "kv_namespaces": [{ "binding": "CACHE", "id": "1" },],
        "env": { "prod": { "vars": { "SHOP_LIMIT": "many" } } } }`,
    };
    const beans = `needing("store", [cf.kv("CACHE"), boot.property("shop.limit", setting.number(1))]), cf.workerHandler("purge", { on: "scheduled", cron: "0 4 * * SUN", handle() {} })`;
    expect((await check(beans, files)).code).toBe(0);
    const prod = await check(beans, files, "--env=prod");
    expect(codesIn(prod)).toEqual(["EB_BIND_FAILED", "EB_WRANGLER_INCOMPLETE"]);
    expect(prod.stderr.replace(/\s/g, "")).toContain('"env":{"prod":{"kv_namespaces":[{"binding":"CACHE"');
    expect((await check(beans, files, "--env=qa")).stderr).toContain("Use one of: prod.");
  });

  test("a binding of the wrong kind, and a Secrets Store binding that is missing", async () => {
    const app = appWith(`needing("store", [cf.d1("DB")])`).replace(
      "beans: [",
      `environmentPostProcessors: [cf.secretsStore({ "mail.password": "MAIL" })], beans: [`,
    );
    const { stderr } = await check("", { "src/app.ts": app, "wrangler.toml": '[[kv_namespaces]]\nbinding = "DB"' });
    expect(stderr).toMatch(/\[\[d1_databases\]\].*\[\[secrets_store_secrets\]\]\n {2}binding = "MAIL"/s);
  });

  test("a Node module in the bundle needs its flag, and a broken file gets its line", async () => {
    const files = {
      "src/app.ts": `import "node:crypto";\n${appWith("")}`,
      "wrangler.toml": 'compatibility_date = "2025-01-01"',
    };
    expect((await check("", files)).stderr).toMatch(/imports node:crypto.*"nodejs_compat"/s);
    expect((await check("", { "wrangler.toml": 'name = "a"\nmain = ' })).stderr).toContain("wrangler.toml:2:");
  });
});

test("a key that is one slip from a known one is warned of, and other unknown keys are not", async () => {
  const slips =
    "spring.profile.active: dev\nserver.prot: 1\nlogging.levels.root: warn\nshopp.size: 1\nshop:\n  size:10\n";
  const others =
    "server.tomcat.threads: 1\nserver.cors.allowed-origins: https://a.example\nshops.colour: red\nlogging.level.roots: warn\n";
  const { code, stderr } = await check(`boot.properties("shop", { size: setting.number(1) })`, {
    "application.yml": slips + others,
  });
  expect([code, stderr.match(/(?<=mean )\S+(?=\?)|shop is text/g)]).toEqual([
    0,
    ["spring.profiles.active", "server.port", "logging.level.root", "shop.size", "shop is text"],
  ]);
});

test("each unknown key gets one warning, with the best suggestion there is", async () => {
  const beans = `needing("shop", [
    boot.properties("shop", { size: setting.number(1), tills: setting.list(setting.object({ opens: setting.string("9") }), []) }),
    boot.properties("shop.mail", { host: setting.string("localhost") }),
  ])`;
  const { stderr } = await check(beans, {
    "application.yml": "shop.sise: 1\nshop.colour: red\nshop.mial.host: a\nshop.tils[0].opns: 8\n",
    "application-prod.yml": "shop.size: 2\n",
  });
  expect(stderr.match(/(?<=unknown key ).*/g).sort()).toEqual([
    "shop.colour.",
    "shop.mial.host. Did you mean shop.mail.host?",
    "shop.sise. Did you mean shop.size?",
    "shop.tils[0].opns. Did you mean shop.tills[0].opens?",
  ]);
});

test("a filter that a scanned module does not export is warned of", async () => {
  const files = {
    "src/app.ts": appWith("").replace("beans: []", "scan: true"),
    "src/web.ts": `import { filter } from "edgeboot/web";
      export const open = filter("open", { create() {} }); // filter("remark", {})
      const auth = filter('auth', { create() {} });`,
  };
  expect((await check("", files)).stderr.match(/src\/web.ts defines .*?,/g)).toEqual([
    'src/web.ts defines filter "auth",',
  ]);
});

test("so is a decorated class that is neither exported nor injected", async () => {
  const files = {
    "src/app.ts": appWith("").replace("beans: []", "scan: true"),
    "src/web.ts": `import { Controller, Service } from "edgeboot/decorators";
      const NAME = "computed";
      @Service() class Injected {}
      @Service({ name: NAME }) export class Named {}
      @Controller({ inject: [Injected] }) export class Shown {}
      @Controller() class Hidden {}
      @Service({ name: "jobs" }) class Nightly {}`,
  };
  expect((await check("", files)).stderr.match(/(?<=defines the class bean )"\w+"/g)).toEqual(['"hidden"', '"jobs"']);
});

test("the sql starter's D1 binding and the names of its migrations are checked", async () => {
  const app = `import { sql } from "edgeboot/sql";\n${appWith("sql")}`;
  const unbound = await check("", { "src/app.ts": app, "wrangler.toml": '[[d1_databases]]\nbinding = "DATABASE"' });
  expect(unbound).toMatchObject({ code: 1, stderr: expect.stringMatching(/\[\[d1_databases\]\]\n {2}binding = "DB"/) });
  const misnamed = await check("", {
    "src/app.ts": app,
    "wrangler.toml": '[[d1_databases]]\nbinding = "DB"',
    "db/migrations/note.sql": "",
  });
  expect(codesIn(misnamed)).toEqual(["EB_MIGRATION_INVALID"]);
});

test("a config file whose name has the wrong letter case is warned of", async () => {
  expect((await check("", { "Application.YML": "a: 1" })).stderr).toContain("Rename it to application.yml");
});

test("a call that Workers refuses while modules load is warned of", async () => {
  const { code, stderr } = await check("", { "src/app.ts": `export const id = crypto.randomUUID();\n${appWith("")}` });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/app.ts:1 calls randomUUID.*bean's create/)]);
});

test("the schema completes the application's keys, and a real validator judges files by it", async () => {
  const beans = `boot.properties("links", { codeLength: setting.number(7, { max: 32 }), mode: setting.enum(["a", "b"]), key: setting.secret("hunter2"), tills: setting.list(setting.object({ open: setting.boolean() })) })`;
  const { stdout } = await edgeboot(["schema", "--target=workers"], {
    cwd: folderWith({ "src/app.ts": appWith(beans) }),
  });
  const schema = JSON.parse(stdout);
  expect(schema.properties.links.properties).toMatchObject({
    "code-length": { default: 7 },
    mode: { anyOf: [{ enum: ["a", "b"] }, {}] },
  });
  expect(stdout).not.toContain("hunter2");
  const validate = new Ajv({ strict: false }).compile(schema);
  expect(
    validate({
      links: { "code-length": "${N}", tills: [{ open: true }] },
      other: 1,
      spring: { profiles: { active: ["qa"] } },
    }),
  ).toBe(true);
  for (const bad of [
    { links: { "code-length": 33 } },
    { links: { tills: [{ open: "maybe" }] } },
    { spring: { debug: "loud" } },
  ])
    expect(validate(bad)).toBe(false);
});
