import {
  autoConfiguration,
  bean,
  configuration,
  Logger,
  onProfile,
  onProperty,
  properties,
  property,
  runner,
  StartupRecorder,
  setting,
  token,
} from "edgeboot";
import { infoContributor } from "edgeboot/actuator";
import { filter, routes } from "edgeboot/web";
import { Hono } from "hono";
import { describe, expect, test, vi } from "vitest";
import { captureConsole, sleep } from "../../support/app.js";
import { managed, OPEN } from "./managed.js";

const SHOWN = { ...OPEN, "management.endpoint": { "env.show-values": "always", "configprops.show-values": "always" } };

describe("env", () => {
  const options = { defaultProperties: { "shop.title": "Tea", "shop.greeting": "Welcome to ${shop.title}" } };
  const input = { env: { SHOP_TITLE: "Coffee" }, profiles: ["prod"] };

  test("masks every value by default, and keeps the origins", async () => {
    const { propertySources } = await (await managed(options, OPEN, input)).read("/env");
    const values = propertySources.flatMap(({ properties }) => Object.values(properties).map(({ value }) => value));
    expect(new Set(values)).toEqual(new Set(["******"]));
    expect(propertySources.find(({ name }) => name === "variables").properties).toEqual({
      SHOP_TITLE: { value: "******", origin: "variable SHOP_TITLE" },
    });
  });

  test("says which value won", async () => {
    const app = await managed(options, SHOWN, input);
    const reply = await app.read("/env/shop.title");
    expect(reply).toMatchObject({
      property: { source: "variables", value: "Coffee" },
      activeProfiles: ["prod"],
      defaultProfiles: ["default"],
    });
    expect(reply.propertySources.flatMap(({ property }) => property?.value ?? [])).toEqual(["Coffee", "Tea"]);
    expect((await app.read("/env/shop.greeting")).property.value).toBe("Welcome to Coffee");
    expect((await app.call("/env/shop.absent")).status).toBe(404);
  });

  test("shows a value that cannot be resolved as it was written", async () => {
    const app = await managed({}, { ...SHOWN, odd: "${absent}", loop: "${loop}" });
    const { properties } = (await app.read("/env")).propertySources[0];
    expect([properties.odd.value, properties.loop.value]).toEqual(["${absent}", "${loop}"]);
  });

  test.each([
    ["^shop\\.t", ["shop.title"]],
    [".*(greet|TITLE).*", ["SHOP_TITLE", "shop.greeting"]],
    ["^shop\\.[a-z]+ing$", ["shop.greeting"]],
  ])("filters keys by %s", async (pattern, keys) => {
    const app = await managed(options, OPEN, input);
    const { propertySources } = await app.read(`/env?pattern=${encodeURIComponent(pattern)}`);
    expect(propertySources.flatMap(({ properties }) => Object.keys(properties))).toEqual(keys);
  });

  test.each([
    "(",
    "*",
    "(a+)+$",
    "(a|a){30}",
    ".+.+.+.+!",
    "(.)\\1",
    "(.|.)".repeat(30),
    "a?".repeat(30),
    "a".repeat(201),
  ])("refuses the pattern %s", async (pattern) => {
    const response = await (await managed()).call(`/env?pattern=${encodeURIComponent(pattern)}`);
    expect([response.status, (await response.json()).code]).toEqual([400, "EB_ENDPOINT_CALL_INVALID"]);
  });
});

describe("configprops", () => {
  const mail = properties("mail", {
    timeout: setting.duration("5s"),
    relay: setting.url(),
    retryHosts: setting.list(setting.string(), []),
    login: setting.secret("built-in"),
  });
  const beans = [bean("mailer", { inject: [mail, property("mail-port", setting.number(25))], create: () => ({}) })];
  const values = { "mail.relay": "smtp://app:pw@relay", "mail.retry-hosts": "a,b" };

  test("shows the bound values and where they came from", async () => {
    const app = await managed({ beans }, { ...SHOWN, ...values });
    const origin = "test properties";
    expect((await app.read("/configprops/mail")).contexts.shop.beans).toEqual({
      "mail settings": {
        prefix: "mail",
        properties: { timeout: 5000, relay: "smtp://app:******@relay", retryHosts: ["a", "b"], login: "******" },
        inputs: {
          timeout: {},
          relay: { value: "smtp://app:******@relay", origin },
          retryHosts: [
            { value: "a,b", origin },
            { value: "a,b", origin },
          ],
          login: {},
        },
      },
      "mail-port settings": { prefix: "mail-port", properties: { value: 25 }, inputs: { value: {} } },
    });
  });

  test("masks them all by default", async () => {
    const { contexts } = await (await managed({ beans }, { ...OPEN, ...values })).read("/configprops");
    expect(JSON.stringify(contexts.shop.beans["mail settings"])).not.toMatch(/5000|smtp|a,b|"a"/);
  });
});

test("beans says who registered each and what it needs", async () => {
  const Clock = token("clock");
  const clock = bean("systemClock", { provides: [Clock], lazy: true, create: () => Date.now });
  const cart = bean("cart", { scope: "request", inject: [Clock, Logger, properties("cart", {})], create: () => ({}) });
  const app = await managed({ beans: [configuration("time", { beans: [clock] }), cart] });
  const { beans } = (await app.read("/beans")).contexts.shop;
  expect(beans.systemClock).toEqual({
    aliases: [],
    scope: "singleton",
    type: "clock",
    resource: 'configuration "time"',
    dependencies: [],
    created: false,
    fromStarter: false,
  });
  expect(beans.envEndpoint.fromStarter).toBe(true);
  expect(beans.cart).toMatchObject({ scope: "request", dependencies: ["systemClock", "cart settings"] });
  expect(Object.keys(beans)).toEqual(expect.arrayContaining(Object.values(beans).flatMap((each) => each.dependencies)));
});

test("conditions gives the reasons", async () => {
  const fake = bean("fake", { conditions: [onProfile("default"), onProperty("fake.on")], create: () => 1 });
  const starters = [autoConfiguration("plain", {}), autoConfiguration("unwanted", {})];
  const app = await managed({ beans: [fake], starters, exclude: ["unwanted"] });
  expect((await app.read("/conditions")).contexts.shop).toMatchObject({
    positiveMatches: { actuator: [{ condition: "onWebApplication", message: "the web application type is reactive" }] },
    negativeMatches: {
      fake: {
        notMatched: [{ condition: "onProperty", message: "fake.on is not set" }],
        matched: [{ condition: "onProfile" }],
      },
    },
    exclusions: ["unwanted"],
    unconditionalClasses: ["plain"],
  });
});

test("mappings and the index have the context path", async () => {
  const api = routes("api", { path: "/links", create: () => new Hono().get("/:code", (c) => c.text("")) });
  const audit = filter("audit", { path: "/links/*", create: () => (_, next) => next() });
  const app = await managed({ beans: [api, audit] }, { ...OPEN, "server.servlet.context-path": "/v1" });
  const { mappings } = (await app.read("/../v1/actuator/mappings")).contexts.shop;
  expect(mappings.dispatcherHandlers.webHandler.find(({ handler }) => handler === "api")).toMatchObject({
    predicate: "{GET [/v1/links/:code]}",
    details: { requestMappingConditions: { patterns: ["/v1/links/:code"], methods: ["GET"] } },
  });
  expect(mappings.webFilters.at(-1)).toMatchObject({ name: "audit", urlPatternMappings: ["/v1/links/*"] });
  expect((await app.read("/../v1/actuator"))._links.env.href).toBe("http://localhost/v1/actuator/env");
});

test("info has the keys below info and the contributors' sections, and needs no token", async () => {
  const beans = [infoContributor("catalog", { read: async () => ({ edition: 3 }) })];
  const defaultProperties = { info: { app: { ownerTeam: "tea", stage: "dev" } }, "info.__proto__.x": "1" };
  const app = await managed({ beans, defaultProperties }, OPEN, { env: { INFO_APP_STAGE: "prod", INFOPATH: "/usr" } });
  const info = await (await app.fetch("/actuator/info")).json();
  expect(info).toMatchObject({ app: { ownerTeam: "tea", stage: "prod" }, catalog: { edition: 3 } });
  expect({}.x).toBeUndefined();
});

describe("loggers", () => {
  const beans = [bean("linkStore", { inject: [Logger], create: (log) => log })];

  test("are listed with their levels", async () => {
    const app = await managed({ beans }, { ...OPEN, "logging.level.edgeboot": "warn" });
    expect(await app.read("/loggers")).toMatchObject({
      levels: ["OFF", "ERROR", "WARN", "INFO", "DEBUG", "TRACE"],
      loggers: {
        ROOT: { configuredLevel: "INFO", effectiveLevel: "INFO" },
        "edgeboot.actuator": { effectiveLevel: "WARN" },
        linkStore: { effectiveLevel: "INFO" },
      },
    });
    expect((await app.call("/loggers/unheard.of")).status).toBe(404);
  });

  test("are listed and set by their groups", async () => {
    const keys = { "logging.group.back-office": "linkStore,mail", "logging.level.sql": "warn" };
    const app = await managed({ beans }, { ...OPEN, ...keys });
    const { groups, loggers } = await app.read("/loggers");
    expect(groups).toEqual({
      "back-office": { members: ["linkStore", "mail"] },
      sql: { configuredLevel: "WARN", members: ["edgeboot.sql"] },
      web: { members: ["edgeboot.web"] },
    });
    expect(loggers["edgeboot.sql"].configuredLevel).toBe("WARN");

    await app.call("/loggers/back-office", { json: { configuredLevel: "debug" } });
    expect(await app.read("/loggers/back-office")).toMatchObject({
      configuredLevel: "DEBUG",
      members: ["linkStore", "mail"],
    });
    expect((await app.read("/loggers/linkStore")).effectiveLevel).toBe("DEBUG");
    await app.call("/loggers/back-office", { json: {} });
    expect((await app.read("/loggers/linkStore")).effectiveLevel).toBe("INFO");
  });

  test("take a level, and give it up again", async () => {
    const lines = captureConsole();
    const app = await managed({ beans });
    const log = await app.get("linkStore");
    expect((await app.call("/loggers/linkStore", { json: { configuredLevel: "debug" } })).status).toBe(204);
    expect(await app.read("/loggers/linkStore")).toEqual({ configuredLevel: "DEBUG", effectiveLevel: "DEBUG" });
    log.debug("heard");
    await app.call("/loggers/linkStore", { json: {} });
    log.debug("unheard");
    expect(lines).toEqual([expect.stringContaining("] heard")]);
    for (const configuredLevel of ["loud", ["INFO"], 3]) {
      expect((await app.call("/loggers/ROOT", { json: { configuredLevel } })).status).toBe(400);
    }
  });
});

describe("startup", () => {
  /** Each step as the names from the root to it. */
  function pathsOf({ timeline: { events } }) {
    const steps = new Map(events.map(({ startupStep }) => [startupStep.id, startupStep]));
    const pathOf = ({ name, tags, parentId }) => [
      ...(steps.has(parentId) ? pathOf(steps.get(parentId)) : []),
      [name, ...tags.map(({ value }) => value)].join(":"),
    ];
    return [...steps.values()].map((step) => pathOf(step).join(" > "));
  }

  test("is a tree of the whole run, with the beans and the user's steps", async () => {
    const prices = bean("prices", {
      inject: [StartupRecorder],
      create(steps) {
        const load = (region, delay) => sleep(delay).finally(steps.start("load", { region }));
        return Promise.all([load("eu", 20), load("us", 1)]);
      },
    });
    const forgetful = runner("forgetful", {
      inject: [StartupRecorder],
      run: (_, steps) => void steps.start("never ended"),
    });
    const seen = [];
    const startupRecorder = { start: (step) => () => seen.push(step) };
    const reply = await (await managed({ beans: [prices, forgetful], startupRecorder })).read("/startup");

    const paths = pathsOf(reply);
    const parent = "run.refresh > refresh.create-singletons > bean:prices";
    expect(paths).toEqual(expect.arrayContaining([parent, `${parent} > load:eu`, `${parent} > load:us`]));
    expect([paths[0], paths.at(-1)]).toEqual(["run.starting", "run.ready"]);
    expect(reply.timeline.events.at(-1).startupStep).not.toHaveProperty("parentId");
    expect(seen).toHaveLength(paths.length);

    const slow = reply.timeline.events[paths.indexOf(parent)];
    expect(Number(/^PT([\d.]+)S$/.exec(slow.duration)[1])).toBeGreaterThan(0.015);
    expect(Date.parse(slow.endTime)).toBeGreaterThan(Date.parse(slow.startTime));
    expect(reply).not.toHaveProperty("note");
  });

  test("GET leaves the steps, POST takes them, and calls add none", async () => {
    const app = await managed();
    const first = await app.read("/startup");
    expect(await (await app.call("/startup", { method: "POST" })).json()).toEqual(first);
    expect((await app.read("/startup")).timeline.events).toEqual([]);
  });

  test("on Workers, gives no duration where the clock stood still, and says why", async () => {
    vi.spyOn(performance, "now").mockReturnValue(5);
    const app = await managed({}, OPEN, { platform: "workers" });
    const { note, timeline } = await app.read("/startup");
    expect(note).toMatch(/advances only during I\/O/);
    expect(new Set(timeline.events.map(({ duration }) => duration))).toEqual(new Set([null]));
    expect((await app.read("/metrics")).names).not.toContain("application.ready.time");
  });
});
