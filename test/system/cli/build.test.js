import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build, edgeboot, execute, folderWith } from "../../support/project.js";
import { startWorker } from "../../support/workerd.js";

const IMPORTS = `import * as boot from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";\n`;

/** An application whose one route answers with `expression`, in which `context` is the application context. */
const appAnswering = (expression, options = "", preamble = "") => `${IMPORTS}${preamble}
  const api = routes("api", { inject: [boot.ApplicationContext], create: (context) => new Hono().get("/", async (c) => c.json((${expression}) ?? null)) });
  export default boot.application({ name: "app", beans: [api], ${options} });`;

async function answerOf(project, bindings) {
  await using worker = await startWorker(await build(project, "workers"), { bindings });
  return await worker.json("/");
}

describe.concurrent("config files", () => {
  test("are compiled, so the bundle has no parser and no secret, and the profile is chosen at run time", async () => {
    const cwd = folderWith({
      "src/app.ts": appAnswering(`context.environment.get("zone")`),
      "application.yml":
        "zone: ${ZONE:plain}\nboot.config.import: optional:file:.env[.properties],optional:.dev.vars[.properties],optional:configtree:run/",
      "config/application-prod.yml": "zone: prod",
      "docker-compose.yml": "password: hunter0",
      ".env": "ZONE=hunter1",
      ".dev.vars": "ZONE=hunter2",
      "run/zone": "hunter3",
    });
    const { stdout } = await edgeboot(["build", "--target", "workers"], {
      cwd,
      env: { ZONE: "hunter4", BOOT_PROFILES_ACTIVE: "hunter5" },
    });
    expect(stdout).toMatch(/Built dist\/workers\/index.mjs \([\d.]+ KB, [\d.]+ KB gzipped\)/);
    const bundle = join(cwd, "dist/workers/index.mjs");
    const map = readFileSync(`${bundle}.map`, "utf8");
    expect(readFileSync(bundle, "utf8") + map).not.toMatch(/hunter\d/);
    expect(JSON.parse(map).sources.filter((source) => /yaml|parser/.test(source))).toEqual([]);

    await using plain = await startWorker(bundle);
    await using prod = await startWorker(bundle, { bindings: { BOOT_PROFILES_ACTIVE: "prod" } });
    expect([await plain.json("/"), await prod.json("/")]).toEqual(["plain", "prod"]);
  });

  test.for([
    ["configtree:/run/secrets/", "needs a file system"],
    ["file:.env[.properties]", "is not in the bundle"],
    ["file:/etc/shop.yml", "is not in the bundle"],
    ["configserver:http://config", "unknown prefix"],
  ])("an import of %s cannot work on Workers, and the build says so", async ([location, message]) => {
    const files = {
      "src/app.ts": appAnswering("1"),
      "application.properties": `boot.config.import=${location}`,
      ".env": "A=1",
    };
    await expect(build(files, "workers")).rejects.toThrow(message);
  });

  test("a placeholder in an import also stands for its default", async () => {
    const files = {
      "application.yml": "a: base\nboot.config.import: optional:file:${FOLDER:.}/extra.yml",
      "extra.yml": "a: extra",
    };
    expect(await answerOf({ ...files, "src/app.ts": appAnswering(`context.environment.get("a")`) })).toBe("extra");
  });

  test("the banner, the messages and resources travel in the bundle", async ({ expect }) => {
    const terms = `beans: [api, boot.MessageSource, boot.configuration("terms", { resources: ["legal/*.txt"], conditions: [boot.onResource("NOTICE")], beans: [boot.Resources] })]`;
    const bundle = await build(
      {
        "src/app.ts": appAnswering(
          `[(await context.get(boot.MessageSource)).get("hi", [], "de"), (await context.get(boot.Resources)).text("legal/terms.txt")]`,
        ).replace("beans: [api]", terms),
        "banner.txt": "== ${boot.application.name} ==",
        "messages_de.properties": "hi=Grüß dich",
        "legal/terms.txt": "Be kind.",
        NOTICE: "",
      },
      "workers",
    );
    await using quiet = await startWorker(bundle);
    await using loud = await startWorker(bundle, { bindings: { BOOT_MAIN_BANNERMODE: "console" } });
    expect(await Promise.all([quiet.json("/"), loud.json("/")])).toEqual(Array(2).fill(["Grüß dich", "Be kind."]));
    await expect.poll(() => loud.logs).toContain("== app ==");
    expect(quiet.logs).not.toContain("== app ==");
  });
});

describe.concurrent("the scan", () => {
  const named = (...names) =>
    `import { bean } from "edgeboot";\n${names.map((name) => `export const ${name} = bean("x-${name}", { create: () => 1 });`).join("\n")}`;
  const NAMES = `context.definitions().map(({ name }) => name).filter((name) => name.startsWith("x-"))`;
  const explode = `throw new Error("imported");`;

  test("indexes exported definitions in the order written, and imports nothing else", async () => {
    const files = {
      "src/app.ts": appAnswering(NAMES, "scan: true"),
      "src/a.ts": `${named("zebra", "apple")}\nconst hidden = bean("x-hidden", { create: () => 1 });`,
      "src/b/db.config.ts": `import { Service } from "edgeboot/decorators"; @Service({ name: "x-class" }) export default class {}`,
      "src/c.ts": `import { make } from "./helper"; export const made = make("x-made"); export { apple } from "./a";`,
      "src/helper.ts": `import { bean } from "edgeboot"; export const make = (name: string) => bean(name, { create: () => 1 });`,
      "src/grouped.ts": `${named("devOnly")}\nimport * as boot from "edgeboot";
        export const dev = boot.configuration("dev", { conditions: [boot.onProfile("dev")], beans: [devOnly] });
        export const unused = boot.properties("unused", { key: boot.setting.secret() });`,
      "src/a.test.ts": named("tested") + explode,
      "src/__tests__/a.ts": named("tested") + explode,
      "src/unrelated.ts": `export const x = 1; ${explode}`,
      "src/types-only.ts": `import type { Logger } from "edgeboot"; export const log = (_: Logger) => {}; ${explode}`,
      "src/broken.ts": "export const = ;",
      "src/entry.ts": `import app from "./app"; export default app; ${explode}`,
    };
    expect(await answerOf(files)).toEqual(["x-zebra", "x-apple", "x-class", "x-made"]);
  });

  test("is narrowed by include and exclude", async () => {
    const scan = `scan: { include: ["shop/**"], exclude: ["**/legacy*"] }`;
    const files = {
      "src/app.ts": appAnswering(NAMES, scan),
      "src/shop/cart.ts": named("cart"),
      "src/shop/legacy.ts": named("old"),
      "src/other.ts": named("other"),
    };
    expect(await answerOf(files)).toEqual(["x-cart"]);
  });
});

describe.concurrent("packages", () => {
  const starter = (edgeboot) => ({
    "package.json": JSON.stringify({
      name: "edgeboot-motd",
      version: "1.0.0",
      type: "module",
      peerDependencies: { edgeboot: "*" },
      edgeboot,
    }),
    "index.js": `import * as boot from "edgeboot";
      const heard = [];
      const motd = boot.bean("motd", { conditions: [boot.onMissingBean("motd")], inject: [boot.Environment], create(environment) {
        if (environment.get("down")) throw new RangeError("down");
        return heard;
      } });
      export default boot.autoConfiguration("motd", { beans: [motd] });
      export const early = boot.listener("early", { on: boot.ApplicationStarting, handle: () => heard.push("listener") });
      export const setUp = boot.initializer("setUp", { initialize: () => heard.push("initializer") });
      export const analyzer = boot.failureAnalyzer("down", { analyze: (error) => error instanceof RangeError && { code: "MOTD_DOWN", description: "d", action: "a" } });`,
  });

  test("installing a packed starter is enough", async ({ expect }) => {
    const manifest = {
      autoConfigurations: ["./index.js"],
      listeners: ["./index.js#early"],
      initializers: ["./index.js#setUp"],
      failureAnalyzers: ["./index.js#analyzer"],
    };
    const source = folderWith(starter(manifest));
    const root = folderWith({ "package.json": "{}", "src/app.ts": appAnswering(`await context.get("motd")`) });
    await execute("npm", ["pack", "--offline"], { cwd: source });
    await execute(
      "npm",
      ["install", "--offline", "--legacy-peer-deps", "--no-audit", join(source, "edgeboot-motd-1.0.0.tgz")],
      { cwd: root },
    );
    const bundle = await build(root, "workers");
    await using up = await startWorker(bundle);
    await using down = await startWorker(bundle, { bindings: { DOWN: "1" } });
    expect([await up.json("/"), (await down.fetch("/")).status]).toEqual([["listener", "initializer"], 503]);
    await expect.poll(() => down.logs.join()).toContain("MOTD_DOWN");
  });

  test.for([
    [{ starters: [] }, 'unknown list "starters"'],
    [{ autoConfigurations: ["./gone.js"] }, "no such file"],
    [{ autoConfigurations: ["./index.js#early"] }, "it is something else"],
  ])("the manifest %j is refused", async ([manifest, message]) => {
    const installed = Object.entries(starter(manifest)).map(([path, text]) => [
      `node_modules/edgeboot-motd/${path}`,
      text,
    ]);
    const files = {
      "package.json": '{"dependencies":{"edgeboot-motd":"1"}}',
      "src/app.ts": appAnswering("1"),
      ...Object.fromEntries(installed),
    };
    await expect(build(files, "workers")).rejects.toThrow(message);
  });

  test("a package condition is answered, so a driver that is not installed breaks nothing", async () => {
    const preamble = `import { Pool } from "absent-driver";
      const Driver = boot.token("driver");
      const driver = (name, create) => boot.bean(name, { provides: [Driver], conditions: [boot.onPackage(name)], create });
      const drivers = boot.autoConfiguration("drivers", { beans: [
        driver("absent-driver", () => new Pool()),
        driver("also-absent", async () => (await import("also-absent/client")).connect()),
        driver("present", async () => (await import("present")).default.name),
      ] });`;
    const files = {
      "src/app.ts": appAnswering("await context.getAll(Driver)", "starters: [drivers]", preamble),
      "node_modules/present/package.json": "{}",
      "node_modules/present/index.js": `module.exports = { name: require("path").basename("/a/present") };`,
    };
    expect(await answerOf(files)).toEqual(["present"]);
  });

  test("a package that is missing with no condition fails the build", async () => {
    await expect(
      build({ "src/app.ts": appAnswering("gone()", "", `import { gone } from "gone";`) }, "workers"),
    ).rejects.toThrow(/EB_BUILD_FAILED.*Could not resolve "gone"/s);
  });

  test("tsconfig paths, a workspace package and cloudflare: imports work", async () => {
    const preamble = `import { env } from "cloudflare:workers"; import { alias } from "@/alias"; import { shared } from "@shop/shared";
      const region = env.REGION; export const notAnEntryPoint = 1;`;
    const workspace = folderWith({
      "apps/api/src/app.ts": appAnswering("[region, alias, await context.get(shared.name)]", "", preamble).replace(
        "[api]",
        "[api, shared]",
      ),
      "apps/api/src/lib/alias.ts": `export const alias: string = "alias";`,
      "apps/api/tsconfig.json": `{ "compilerOptions": { "paths": { "@/*": ["./src/lib/*"] } } } // with a comment`,
      "packages/shared/package.json": `{ "name": "@shop/shared", "exports": "./index.ts" }`,
      "packages/shared/index.ts": `import { bean } from "edgeboot"; export const shared = bean("shared", { create: (): string => "shared" });`,
    });
    mkdirSync(join(workspace, "node_modules/@shop"), { recursive: true });
    symlinkSync(join(workspace, "packages/shared"), join(workspace, "node_modules/@shop/shared"));
    expect(await answerOf(join(workspace, "apps/api"), { REGION: "eu" })).toEqual(["eu", "alias", "shared"]);
  });
});

test.concurrent.for([
  ["export default 1;", /EB_APP_INVALID.*is not an application/s],
  [`throw new Error("boom");`, /EB_APP_INVALID.*threw while its modules were loaded: boom.*app\.ts:1/s],
  ["export default = ;", /EB_BUILD_FAILED.*src\/app.ts:1/s],
])("`%s` is not an application", async ([code, message]) => {
  await expect(build({ "src/app.ts": code }, "workers")).rejects.toThrow(message);
});
