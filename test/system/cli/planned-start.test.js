import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, test } from "vitest";
import { build } from "../../support/project.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";

const appWith = (options, preamble = "") => ({
  "wrangler.toml": IN_MODULES,
  "src/app.ts": `import * as boot from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";
    const trace = []; const note = (what) => () => void trace.push(what);
    const api = routes("api", { create: () => new Hono().get("/", (c) => c.json(trace)) });
    ${preamble}
    export default boot.application({ name: "app", ${options} });`,
});

const textOf = (path) => readFileSync(path, "utf8");

/** The main module, and those that it imports as it loads. */
function loadedAtStart(bundle) {
  const imports = textOf(bundle).matchAll(/(?:from|import)"(\.\/[^"]+)"/g);
  return [bundle, ...Array.from(imports, ([, path]) => join(dirname(bundle), path))];
}

const sourcesAtStart = (bundle) => loadedAtStart(bundle).flatMap((path) => JSON.parse(textOf(`${path}.map`)).sources);

test("what a small application loads at its start keeps within its budget", async ({ expect }) => {
  const loaded = loadedAtStart(await build(appWith("beans: [api]"), "workers"));
  expect(loaded.length).toBeGreaterThan(1);
  expect(gzipSync(loaded.map(textOf).join("")).length / 1024).toBeLessThan(27.5);
});

describe.concurrent("what a planned start is going to import is loaded ahead of the first request", () => {
  const AHEAD = [
    "restore-environment",
    "blanks",
    "bind-settings",
    "multicaster",
    "lifecycle-processor",
    "call-runners",
    "linking",
    "secret-tests",
  ];
  const using = (key, options = "") => `boot.bean("x", { inject: [${key}], create: note("ran"), ${options} })`;

  test.for([
    ["a lazy bean", using("boot.Environment", "lazy: true"), []],
    ["a secret", using(`boot.property("key", boot.setting.secret())`), ["blanks"]],
    ["a number", using(`boot.property("key", boot.setting.number())`), ["restore-environment", "bind-settings"]],
    ["the context", using("boot.ApplicationContext"), ["restore-environment"]],
    ["the beans alone", using("boot.BeanFactory"), []],
    ["a publisher that nobody hears", using("boot.EventPublisher"), []],
    ["a listener", `boot.listener("x", { handle() {} })`, ["restore-environment", "multicaster"]],
    [
      "a factory post-processor",
      `boot.factoryPostProcessor("x", { process() {} })`,
      ["restore-environment", "linking"],
    ],
    [
      "a condition on a secret",
      `boot.bean("x", { conditions: [boot.onProperty("api-key")], create() {} })`,
      ["restore-environment", "secret-tests"],
    ],
    ["a lifecycle", `boot.lifecycle("x", { start() {} })`, ["lifecycle-processor"]],
    ["a runner", `boot.runner("x", { run() {} })`, ["call-runners"]],
  ])("for %s", async ([, definition, expected], { expect }) => {
    const bundle = await build(appWith(`beans: [api, ${definition}]`), "workers");
    const sources = sourcesAtStart(bundle);
    const isLoaded = (name) => sources.some((source) => source.endsWith(`/${name}.js`));
    expect(AHEAD.filter(isLoaded)).toEqual(expected);

    // The start asks for none of the others.
    const chunks = join(dirname(bundle), "chunks");
    const others = AHEAD.filter((name) => !isLoaded(name));
    for (const file of readdirSync(chunks))
      if (others.some((name) => file.startsWith(name))) rmSync(join(chunks, file));
    await using worker = await startWorker(bundle, { bindings: { KEY: "1234567" } });
    expect((await worker.fetch("/")).status).toBe(200);
  });
});

test("the usual starters leave the environment out of a planned start", async ({ expect }) => {
  const imports = `import { actuator } from "edgeboot/actuator"; import { cache } from "edgeboot/cache";
    import { messaging } from "edgeboot/messaging"; import { scheduling } from "edgeboot/scheduling";`;
  const app = appWith("beans: [api], starters: [actuator, cache, messaging, scheduling]", imports);
  expect(sourcesAtStart(await build(app, "workers"))).not.toContainEqual(expect.stringMatching(/\/binder\.js$/));
});

test("an import() of the application's adds nothing to what the start loads", async ({ expect }) => {
  const sizeWith = async (lazy) => {
    const files = appWith("beans: [api]", `globalThis.later = () => import("./lazy.ts");`);
    const bundle = await build({ ...files, "src/lazy.ts": lazy, "src/deeper.ts": "export default 1;" }, "workers");
    return loadedAtStart(bundle).map(textOf).join("").length;
  };
  const reaching = `export { Problem } from "edgeboot/web"; export const deeper = () => import("./deeper.ts");`;
  expect((await sizeWith(reaching)) - (await sizeWith("export default 1;"))).toBeLessThan(500);
});

test.for([
  ["alone", ""],
  ["and shares code with another", `globalThis.later = () => import("./other.ts");`],
  ["beside CommonJS that imports", `import "./common.cjs";`],
])("a module that is imported as the Worker loads, %s, sees all of its importer", async ([, more], { expect }) => {
  const answer = `routes("late", { create: () => new Hono().get("/", async (c) => c.json((await early).seen)) })`;
  const files = {
    ...appWith(`beans: [${answer}]`, `import { early } from "./early.ts"; ${more}`),
    "src/early.ts": `export const early = import("./late.ts"); export const config = { word: String("set") };`,
    "src/late.ts": `import "./setup.ts"; import { config } from "./early.ts"; import { mark } from "./shared.ts";
      export const seen = [config.word, mark];`,
    "src/setup.ts": `globalThis.MARK = "marked";`,
    "src/shared.ts": "export const mark = globalThis.MARK;",
    "src/common.cjs": `globalThis.later = () => import("./plain.ts"); module.exports = 1;`,
    "src/plain.ts": "export default 1;",
    "src/other.ts": `export { mark } from "./shared.ts";`,
  };
  await using worker = await startWorker(await build(files, "workers"));
  expect(await worker.json("/")).toEqual(["set", "marked"]);
});

test("an application that can have no plan loads the planner ahead of the first request", async ({ expect }) => {
  const app = appWith(`beans: [api], initializers: [{ name: "i", initialize() {} }]`);
  expect(sourcesAtStart(await build(app, "workers"))).toContainEqual(expect.stringMatching(/\/planner\.js$/));
});

describe.concurrent("what a planned start loads only when it is needed", () => {
  test.for([
    ["a runner", `beans: [api, boot.runner("x", { run: note("ran") })]`],
    [
      "a bean that provides Runner",
      `beans: [api, boot.bean("x", { provides: [boot.Runner], create: () => ({ run: note("ran") }) })]`,
    ],
    ["a listener bean", `beans: [api, boot.listener("x", { on: boot.ApplicationReady, handle: note("ran") })]`],
    [
      "an early listener",
      `beans: [api], listeners: [boot.listener("x", { on: boot.ApplicationStarting, handle: note("ran") })]`,
    ],
    ["a lifecycle", `beans: [api, boot.lifecycle("x", { start: note("ran") })]`],
    ["a factory post-processor", `beans: [api, boot.factoryPostProcessor("x", { process: note("ran") })]`],
    [
      "a bean post-processor",
      `beans: [api, boot.beanPostProcessor("x", { after: (_, { name }) => void (name === "api" && trace.push("ran")) })]`,
    ],
    [
      "a runner that an initializer adds",
      `beans: [api], initializers: [{ name: "i", initialize: (_, add) => add(boot.runner("x", { run: note("ran") })) }]`,
    ],
  ])("it runs %s", async ([, options], { expect }) => {
    await using worker = await startWorker(await build(appWith(options), "workers"));
    expect(await worker.json("/")).toEqual(["ran"]);
  });

  const reply = (inject, answer) =>
    `beans: [routes("api", { inject: [${inject}], create: (it) => new Hono().get("/", async (c) => c.json(await (${answer}))) })]`;
  const failure = (promise) => `${promise}.catch((error) => error.description)`;

  test.for([
    ["the arguments", reply("boot.ApplicationArguments", "it.raw"), []],
    ["the platform", reply("boot.Platform", "it.name"), "workers"],
    ["the availability", reply("boot.Availability", "it.liveness"), "CORRECT"],
    ["a profile expression", reply("boot.Environment", `it.matchesProfiles("!prod")`), true],
    [
      "a source that is added late",
      reply("boot.Environment", `(it.addSource(boot.propertySource("late", { a: 1 })), it.get("a"))`),
      "1",
    ],
    [
      "a method that is taken by destructuring",
      reply("boot.Environment", `(({ matchesProfiles }) => matchesProfiles.call(it, "!prod"))(it)`),
      true,
    ],
    [
      "a failed look-up",
      reply("boot.ApplicationContext", failure(`it.get(boot.token("absent"))`)),
      'A look-up needs "absent", and no bean provides it.',
    ],
    [
      "the environment that a bean factory is asked for",
      reply("boot.BeanFactory", `it.get(boot.Environment).then((environment) => environment.defaultProfiles)`),
      ["default"],
    ],
    ["an invocation of its own", reply("boot.ApplicationContext", "it.invoke(() => 7)"), 7],
    [
      "an event of the wrong kind",
      reply("boot.EventPublisher", failure(`it.publish("text")`)),
      "The type of a published event is not usable there.",
    ],
    [
      "two who wait for one lazy bean",
      reply(
        `boot.provider(boot.bean("slow", { lazy: true, create: async () => trace.push(await 0) }))`,
        "Promise.all([it.get(), it.get()])",
      ),
      [1, 1],
    ],
    [
      "an environment post-processor",
      `${reply(`boot.property("a", boot.setting.string(""))`, "it")}, environmentPostProcessors: [{ name: "p", process: (environment) => environment.addSource(boot.propertySource("p", { a: "added" })) }]`,
      "added",
    ],
    [
      "an app's own notFound",
      `beans: [routes("api", { create: () => new Hono().notFound((c) => c.json("mine")) })]`,
      "mine",
    ],
    [
      "a direct run with arguments",
      `${reply("", `app().run({ args: ["--a=1", "--boot.main.banner-mode=off"] }).then(({ environment }) => environment.get("a"))`)}`,
      "1",
    ],
  ])("is there for %s", async ([, options, expected], { expect }) => {
    const source = appWith(options)["src/app.ts"].replace("export default", "const declared =");
    const files = {
      "wrangler.toml": IN_MODULES,
      "src/app.ts": `${source} const app = () => declared; export default declared;`,
    };
    await using worker = await startWorker(await build(files, "workers"));
    expect(await worker.json("/")).toEqual(expected);
  });

  test("a document's profile, a banner and a resource condition still count", async ({ expect }) => {
    const conditional = `boot.bean("x", { conditions: [boot.onResource("banner.txt")], create: note("ran") })`;
    const files = {
      ...appWith(`beans: [api, ${conditional}]`),
      "application.yml": "---\nboot.config.activate.on-profile: qa\nboot.main.banner-mode: console",
      "banner.txt": "Welcome",
    };
    const bundle = await build(files, "workers");
    for (const profile of ["qa", "live"]) {
      await using worker = await startWorker(bundle, { bindings: { BOOT_PROFILES_ACTIVE: profile } });
      expect(await worker.json("/")).toEqual(["ran"]);
      await expect.poll(() => worker.logs.join()).toContain("Started");
      expect(worker.logs.includes("Welcome")).toBe(profile === "qa");
    }
  });

  test("a variable that takes the web layer away is reported", async ({ expect }) => {
    const bindings = { BOOT_AUTOCONFIGURE_EXCLUDE: "web" };
    await using worker = await startWorker(await build(appWith("beans: [api]"), "workers"), { bindings });
    expect((await worker.fetch("/")).status).toBe(503);
    await expect.poll(() => worker.logs.join()).toMatch(/EB_BEAN_MISSING.*"dispatcher".*"web".*it is excluded/s);
  });

  test("a bean that a variable brings in has its graph checked", async ({ expect }) => {
    const egg = `boot.bean("egg", { provides: [Egg], conditions: [boot.onProperty("eggs")], inject: [boot.bean("hen", { inject: [Egg], create() {} })], create() {} })`;
    await using worker = await startWorker(
      await build(appWith(`beans: [api, ${egg}]`, `const Egg = boot.token("egg");`), "workers"),
      { bindings: { EGGS: "1" } },
    );
    expect((await worker.fetch("/")).status).toBe(503);
    await expect.poll(() => worker.logs.join()).toContain("EB_BEAN_CYCLE");
  });

  test("a post-processor and an initializer that only the runtime lists are run", async ({ expect }) => {
    const options = `beans: [api],
      environmentPostProcessors: onWorkers([{ name: "p", process: note("processed") }]),
      initializers: onWorkers([{ name: "i", initialize: note("initialized") }])`;
    const preamble = `const onWorkers = (list) => { try { return FixedLengthStream && list; } catch { return []; } };`;
    await using worker = await startWorker(await build(appWith(options, preamble), "workers"));
    expect(await worker.json("/")).toEqual(["processed", "initialized"]);
  });

  test("an unknown key in a file is warned of", async ({ expect }) => {
    const files = {
      ...appWith(`beans: [api, boot.properties("shop", { title: boot.setting.string("") })]`),
      "application-qa.yml": "shop.titel: x",
    };
    await using worker = await startWorker(await build(files, "workers"), { bindings: { BOOT_PROFILES_ACTIVE: "qa" } });
    await worker.fetch("/");
    await expect.poll(() => worker.logs.join()).toContain("Did you mean shop.title?");
  });
});
