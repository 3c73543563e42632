import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build, edgeboot, folderWith, REPOSITORY, writeFiles } from "../../support/project.js";
import { startProcess } from "../../support/servers.js";
import { IN_MODULES } from "../../support/workerd.js";
import { deployLocally, installWrangler } from "../support/wrangler.js";

const appWith = (beans = "", options = "") => `import * as boot from "edgeboot"; import * as web from "edgeboot/web";
  import * as cf from "edgeboot/workers"; import { actuator } from "edgeboot/actuator"; import { Hono } from "hono";
  import { scheduled, scheduling } from "edgeboot/scheduling"; import { consumer, messaging } from "edgeboot/messaging";
  import { cache, namedCache } from "edgeboot/cache"; import { Service } from "edgeboot/decorators";
  import { sql } from "edgeboot/sql";
  const needing = (...inject) => boot.bean("needing", { inject, create: () => 1 });
  const home = web.routes("home", { create: () => new Hono() });
  export default boot.application({ name: "app", beans: [home, ${beans}], ${options} });`;

const PEM = '"-----BEGIN X-----"';

/** By the code that a start raises: application.yml, and the application's beans, options and target. */
const FAULTS = [
  ["EB_SSL_INVALID", "server.ssl.key-store: keys.p12"],
  [
    "EB_SSL_UNSUPPORTED",
    `server.ssl: { certificate: ${PEM}, certificate-private-key: ${PEM}, key-password: a }`,
    "",
    "",
    "deno",
  ],
  ["EB_LISTENER_DUPLICATE", "server.listeners.server.port: 0"],
  ["EB_CORS_INVALID", 'server.cors: { allowed-origins: "*", allow-credentials: true }'],
  ["EB_PATTERN_INVALID", 'server.access-log: { enabled: true, exclude: "/*.png" }'],
  ["EB_CONTEXT_PATH_INVALID", "server.context-path: /:shop"],
  ["EB_FLASH_SECRET_WEAK", "server.flash.secret: short", "needing(web.Flash)"],
  ["EB_MANAGEMENT_INVALID", "management.endpoints.web.base-path: /:a", "", "starters: [actuator]"],
  ["EB_MANAGEMENT_INVALID", "management.endpoint.health.group.ready.include: none", "", "starters: [actuator]"],
  ["EB_DATASOURCE_INVALID", "boot.datasource.url: postgres://127.0.0.1/shop?ssl=maybe", "", "starters: [sql]"],
  ["EB_DATASOURCE_INVALID", "boot.datasource.url: mysql://127.0.0.1/shop?sslMode=maybe", "", "starters: [sql]"],
  // mysql2 is installed, and the project does not name it.
  ["EB_DATASOURCE_MISSING", "boot.datasource.url: mysql://127.0.0.1/shop", "", "starters: [sql]"],
  ["EB_PUBLIC_INVALID", "server.static.location: classpath:/web/"],
  ["EB_REDIS_URL_INVALID", "boot.data.redis.url: 127.0.0.1:6379", "", "starters: [cache]"],
  ["EB_CRON_INVALID", "when: never", 'scheduled("job", { cron: "${when}", run() {} })', "starters: [scheduling]"],
  ["EB_QUEUE_INVALID", "queue: a b", 'consumer("orders", { queue: "${queue}", handle() {} })', "starters: [messaging]"],
  ["EB_STARTER_MISSING", "", 'needing(namedCache("a"))'],
  ["EB_SERVER_FACTORY_MISSING", "boot.autoconfigure.exclude: nodeWebServer"],
  ["EB_BIND_FAILED", "server.port: many"],
  ["EB_PROFILE_NAME", "boot.profiles.active: a!b"],
];

/** An application that replaces a secret or an address with a variable has to pass. */
const WARNED_OF = /^EB_(CORS_|FLASH_|DATASOURCE_INVALID|REDIS_)/;

test.for(FAULTS)("check names %s, as the start does", async ([code, config, beans, options, target = "node"]) => {
  const cwd = folderWith({ "src/app.ts": appWith(beans, options), "application.yml": config });
  // An address is read only by a driver that is installed.
  if (code === "EB_DATASOURCE_INVALID") writeFiles(cwd, { "package.json": '{ "dependencies": { "mysql2": "*" } }' });
  if (/DATASOURCE|REDIS/.test(code)) symlinkSync(join(REPOSITORY, "node_modules"), join(cwd, "node_modules"));
  const checked = await edgeboot(["check", `--target=${target}`], { cwd });
  const [exitCode, heading] = WARNED_OF.test(code) ? [0, "It would not start as it is"] : [1, "CHECK FAILED"];
  expect(checked).toMatchObject({ code: exitCode, stderr: expect.stringContaining(`${heading} (${code})`) });
  await using started = startProcess(target, await build(cwd, target, "--force"));
  expect([await started.exited, started.logs.join("\n")]).toEqual([1, expect.stringContaining(code)]);
});

test("what a variable may still put right does not stop a build", async () => {
  const cwd = folderWith({ "src/app.ts": appWith(), "application.yml": "server.ssl.key-store: keys.p12" });
  const built = await edgeboot(["build", "--target=node"], { cwd });
  expect(built).toMatchObject({ code: 0, stderr: expect.stringContaining("EB_SSL_INVALID") });
});

test("a certificate that lies only on the server is needed, and no error", async () => {
  const config = "server.ssl: { certificate: /etc/shop/cert.pem, certificate-private-key: /etc/shop/key.pem }";
  const cwd = folderWith({ "src/app.ts": appWith(), "application.yml": config });
  expect(await edgeboot(["check"], { cwd })).toMatchObject({ code: 0, stdout: expect.stringContaining("cert.pem") });
});

test("a constructor that takes more than its inject gives is warned of", async () => {
  const classes = `@Service({ inject: [boot.Logger] }) class Orders { constructor(log, mailer) {} },
    @Service({ inject: [boot.Logger] }) class Carts { constructor(log, limit = 1) {} }`;
  const { code, stderr } = await edgeboot(["check"], { cwd: folderWith({ "src/app.ts": appWith(classes) }) });
  expect([code, stderr.match(/bean "\w+" takes.*gives \d/g)]).toEqual([
    0,
    ['bean "orders" takes 2 arguments, and its inject gives 1'],
  ]);
});

describe.for([
  ["its own reader", (root) => root],
  ["Wrangler's reader", installWrangler],
])("a Wrangler config, with %s", ([, prepare]) => {
  const check = (beans, config, ...flags) => {
    const head = 'name = "app"\nmain = "dist/workers/index.mjs"\ncompatibility_date = "2026-10-01"\n';
    const cwd = prepare(
      folderWith({ "src/app.ts": appWith(beans), "wrangler.toml": head + config, "public/a.txt": "" }),
    );
    return edgeboot(["check", ...flags], { cwd });
  };
  const ASSETS = 'assets = { directory = "public", binding = "ASSETS" }\n';

  test("every environment is tried, and inherits the binding of assets and no other", async () => {
    const beans = 'needing(cf.binding("ASSETS"), cf.kv("CACHE"))';
    const config = `${ASSETS}kv_namespaces = [{ binding = "CACHE", id = "1" }]
      env.staging.kv_namespaces = [{ binding = "CACHE", id = "2" }]\nenv.prod.vars.A = "1"`;
    const { code, stderr } = await check(beans, config);
    expect([code, stderr.match(/With --env \w+|"[A-Z]+"(?=,)/g)]).toEqual([0, ["With --env prod", '"CACHE"']]);
    expect(await check(beans, config, "--env=staging")).toMatchObject({ code: 0, stderr: "" });
  });

  test("secrets.required meets a need, and is told what it lacks", async () => {
    const beans =
      'needing(boot.properties("mail", { apiKey: boot.setting.secret(), password: boot.setting.secret() }))';
    const { stdout, stderr } = await check(beans, `${ASSETS}secrets.required = ["MAIL_API_KEY"]`);
    expect(stdout.match(/MAIL_\w+/g)).toEqual(["MAIL_PASSWORD"]);
    expect(stderr).toContain("secrets.required in wrangler.toml lacks MAIL_PASSWORD.");
  });
});

test("what Wrangler refuses in its config fails the check", async () => {
  const cwd = installWrangler(folderWith({ "src/app.ts": appWith(), "wrangler.toml": "kv_namespaces = 1" }));
  expect((await edgeboot(["check"], { cwd })).stderr).toMatch(/Wrangler refuses wrangler.toml.*kv_namespaces/s);
});

test("with the lines that check prints pasted in, Wrangler starts the Worker and its bindings work", async () => {
  const app = `import { DurableObject } from "cloudflare:workers"; import { application } from "edgeboot";
    import { routes } from "edgeboot/web"; import * as cf from "edgeboot/workers"; import { Hono } from "hono";
    export class Room extends DurableObject { kind() { return this.constructor.name; } }
    const inject = [cf.d1("DB"), cf.kv("CACHE"), cf.r2("FILES"), cf.queue("ORDERS"), cf.durableObjects("ROOMS")];
    const heard = [];
    const consumer = cf.workerHandler("orders", { on: "queue", queue: "orders", handle: ({ messages }) => void heard.push(messages[0].body) });
    const api = routes("api", { inject, create: (db, cache, files, orders, rooms) => new Hono()
      .get("/heard", (c) => c.json(heard))
      .get("/use", async (c) => {
        await Promise.all([cache.put("a", "kv"), files.put("a", "r2"), orders.send("queued")]);
        return c.json([await db.prepare("select 1 as n").first("n"), await cache.get("a"), await (await files.get("a")).text(), await rooms.getByName("a").kind()]);
      }) });
    export default application({ name: "app", beans: [api, consumer] });`;
  const head = `name = "app"\nmain = "dist/workers/index.mjs"\n${IN_MODULES}`;
  const cwd = installWrangler(folderWith({ "src/app.ts": app, "wrangler.toml": head }));
  const { stderr } = await edgeboot(["check"], { cwd });
  const pastes = [...stderr.matchAll(/what is there:\n\n(.*?)\n\n/gs)].map(([, lines]) => lines);
  writeFiles(cwd, { "wrangler.toml": [head, ...pastes].join("\n").replace("<the exported class>", "Room") });
  expect(await edgeboot(["check"], { cwd })).toMatchObject({ code: 0, stderr: "" });

  await using worker = await deployLocally(cwd);
  expect(await worker.json("/use")).toEqual([1, "kv", "r2", "Room"]);
  await expect.poll(() => worker.json("/heard"), { timeout: 30_000 }).toEqual(["queued"]);
});

test("a Wrangler config in UTF-16 is to be saved as UTF-8", async () => {
  const config = Buffer.from('\ufeffname = "shop"', "utf16le");
  const cwd = installWrangler(folderWith({ "src/app.ts": appWith(), "wrangler.toml": config }));
  expect((await edgeboot(["check"], { cwd })).stderr).toMatch(/wrangler.toml.*Save the file as UTF-8/s);
});

test("a profile that imports from AWS gets a word from a Worker's check, and none from its build", async () => {
  const cwd = folderWith({
    "src/app.ts": appWith(),
    "application-aws.yml": "boot.config.import: aws-secretsmanager:a",
  });
  const run = (...args) => edgeboot([...args, "--target", "workers"], { cwd });
  expect(await run("check")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("--target lambda --profile aws"),
  });
  expect(await run("build")).toMatchObject({ code: 0, stderr: "" });
  expect(await run("build", "--profile", "aws")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("EB_CONFIG_UNSUPPORTED"),
  });
});

describe("a database's URL that is put together from variables", () => {
  const projectWith = (scheme) => {
    const cwd = folderWith({
      "src/app.ts": `import { application, bean } from "edgeboot";
        import { database, sql } from "edgeboot/sql";
        const orders = bean("orders", { inject: [database()], create: () => ({}) });
        export default application({ name: "shop", beans: [orders], starters: [sql] });`,
      "src/main/resources/application.yml": `spring.datasource.url: jdbc:${scheme}://\${DB_HOST}:\${DB_PORT:5432}/\${DB_NAME}_\${spring.application.name}`,
    });
    mkdirSync(join(cwd, "node_modules"), { recursive: true });
    symlinkSync(join(REPOSITORY, "node_modules/pg"), join(cwd, "node_modules/pg"));
    return cwd;
  };

  test.for(["check", "build"])("is listed as needed by %s", async (command) => {
    const { code, stdout } = await edgeboot([command, "--target", "lambda"], { cwd: projectWith("postgresql") });
    expect([code, stdout.match(/\w+(?=, for spring\.datasource\.url)/g)]).toEqual([0, ["DB_HOST", "DB_NAME"]]);
  });

  test("still needs the driver of its scheme", async () => {
    expect(await edgeboot(["check"], { cwd: projectWith("mysql") })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("mysql2"),
    });
  });
});
