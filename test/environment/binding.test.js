import { bean, properties, property, setting } from "edgeboot";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { captureConsole, failureOf, start } from "../support/app.js";

const { string, number, list, map, object, optional, secret } = setting;
const bind = async (what, yaml, env) =>
  (await start({}, { files: { "application.yml": yaml }, env })).environment.bind("k", what);
const faultsOf = async (definition, runOptions) => (await failureOf({ beans: [definition] }, runOptions)).facts.faults;

describe("values", () => {
  test("every kind, from defaults, files and both forms of variable", async () => {
    const settings = properties("myShop", {
      lifetime: setting.duration("30d"),
      maxBody: setting.size("8KB"),
      codeLength: number(7, { min: 4 }),
      tracking: setting.boolean(true),
      home: setting.url(),
      mode: setting.enum(["fast", "read-only"], "fast"),
      apiKey: secret(),
      note: optional(string()),
      relay: optional(object({ host: string() })),
      mail: object({ port: number(25), retryDelays: list(setting.duration(), []) }),
    });
    const files = {
      "application.yml": "my-shop:\n  max_body: 1MB\n  mode: READ_ONLY\n  tracking:\n  home: https://example.com",
    };
    const env = { MYSHOP_APIKEY: " s3 ", MY_SHOP_CODE_LENGTH: "9", MY_SHOP_MAIL_RETRY_DELAYS_0: "1s" };
    expect(await (await start({ beans: [settings] }, { files, env })).get(settings)).toEqual({
      lifetime: 30 * 86_400_000,
      maxBody: 2 ** 20,
      codeLength: 9,
      tracking: true,
      home: new URL("https://example.com"),
      mode: "read-only",
      apiKey: " s3 ",
      mail: { port: 25, retryDelays: [1000] },
    });
  });

  test("a YAML scalar keeps its text until a setting converts it", async () => {
    expect(await bind(list(string()), "k: [1.10, 010, no, 0x1F, 1e3, 2026-01-01, True, .inf]")).toEqual([
      "1.10",
      "010",
      "no",
      "0x1F",
      "1e3",
      "2026-01-01",
      "True",
      ".inf",
    ]);
  });

  test("a single value is a key, and two may read the same one", async () => {
    const user = bean("user", {
      inject: [property("port", number()), property("port", string())],
      create: (...values) => values,
    });
    expect(await (await start({ beans: [user] }, { env: { PORT: "081" } })).get(user)).toEqual([81, "081"]);
  });

  test("a table's name may have underscores for dashes while its fields do not, and SPRING_APPLICATION_JSON may be one", async () => {
    const settings = properties("my-app", {
      pageSize: number(0),
      tillNames: list(string(), []),
      gift: number(0),
      maxValue: number(0),
    });
    const env = {
      MY_APP: { pageSize: 50, tillNames: ["a"] },
      MY_APP_MAXVALUE: "9",
      SPRING_APPLICATION_JSON: { "my-app": { gift: 1 } },
    };
    expect(await (await start({ beans: [settings] }, { env })).get(settings)).toEqual({
      pageSize: 50,
      tillNames: ["a"],
      gift: 1,
      maxValue: 0,
    });
  });

  test("structured variables of a Worker, and not its bindings", async () => {
    class Binding {
      limit = 9;
    }
    const env = { K: { cartLimit: 5, tags: ["a", "b"], on: true }, K_SIZE: 3, K_DB: new Binding() };
    expect(await bind(setting.unknown(), "", env)).toEqual({
      cartLimit: "5",
      tags: { 0: "a", 1: "b" },
      on: "true",
      size: "3",
    });
  });
});

describe("across sources", () => {
  const tills = list(object({ name: string(), fee: number(0) }));

  test("a list comes whole from the highest source, and its elements do not merge", async () => {
    expect(await bind(list(string()), "k: [a, b, c]", { K: "x, y" })).toEqual(["x", "y"]);
    expect(await bind(list(string()), "k: [a, b, c]", { K: "" })).toEqual([]);
    expect(await bind(tills, "k: [{name: a, fee: 2}, {name: b}]", { K_0_NAME: "x" })).toEqual([{ name: "x", fee: 0 }]);
  });

  test("indexes have no gaps within one source", async () => {
    await expect(bind(list(string()), "k: [a]", { K_1: "x" })).rejects.toThrow("K_1 leaves out index 0");
    await expect(bind(list(string()), "k[99999999999]: a")).rejects.toThrow("has an index above 100000");
  });

  test("maps merge key by key, down to the fields of their values", async () => {
    const yaml = "k:\n  Front: {name: a, fee: 2}\n  back: {name: b}";
    expect(await bind(map(object({ name: string(), fee: number(0) })), yaml, { K: "", K_BACK_FEE: "5" })).toEqual({
      Front: { name: "a", fee: 2 },
      back: { name: "b", fee: 5 },
    });
  });

  test("map keys follow Spring's rules, and odd ones are ordinary", async () => {
    const yaml =
      'k:\n  b.c: 1\n  /x/y: 2\n  "[/p/q]": 3\n  __proto__: 4\n  constructor: 5\n  größe: 6\n  名前: 7\n  a-b: 8\n  ab: 9';
    const entries = Object.entries(await bind(map(number()), yaml, { K_ENV_KEY: "0" }));
    expect(entries).toEqual([
      ["env.key", 0],
      ["b.c", 1],
      ["xy", 2],
      ["/p/q", 3],
      ["__proto__", 4],
      ["constructor", 5],
      ["größe", 6],
      ["名前", 7],
      ["a-b", 8],
      ["ab", 9],
    ]);
  });

  test("in a map of lists the key runs up to the index, and an empty entry of any map is unset", async () => {
    expect(await bind(map(list(string())), "k:\n  a.com: GET,POST\n  b.com: [PUT]")).toEqual({
      "a.com": ["GET", "POST"],
      "b.com": ["PUT"],
    });
    expect(await bind(map(number()), "k: {a: 1, b: 2}", { K_B: "" })).toEqual({ a: 1 });
  });

  test("__proto__ pollutes nothing", async () => {
    const bound = await bind(setting.unknown(), "k:\n  __proto__:\n    admin: yes", {
      BOOT_APPLICATION_JSON: '{"k":{"constructor":{"prototype":{"x":1}}}}',
    });
    expect(Object.keys(bound).toSorted()).toEqual(["__proto__", "constructor"]);
    expect([{}.admin, {}.x, bound.admin]).toEqual([undefined, undefined, undefined]);
  });
});

describe("faults", () => {
  test("a variable that another setting takes in gives no part of itself away", async () => {
    const lines = captureConsole();
    const beans = [property("db.url", setting.string())];
    const defaultProperties = { "db.url": "postgres://db/?key=${DB_KEY}" };
    const error = await failureOf({ beans, defaultProperties }, { env: { DB_KEY: "ab${hunter2}cd" } });
    expect(error.description).toContain("DB_KEY (variable DB_KEY) refers to ${******}");
    expect(JSON.stringify([lines, error.message, error.facts])).not.toContain("hunter2");
    const plain = await failureOf({ beans, defaultProperties }, { env: { DB_KEY: "${VAULT_KEY}" } });
    expect(plain.action).toContain("Set VAULT_KEY");
  });

  test("all of one binding come together, each with key, value, origin and form", async () => {
    const settings = properties("shop", {
      limit: number({ max: 9 }),
      price: number(),
      home: setting.url(),
      mode: setting.enum(["a", "b"]),
      name: string(),
      link: string(),
    });
    const files = { "application.yml": "shop:\n  price: 12,500\n  home: localhost:80\n  link: ${BASE}/x\n" };
    const error = await failureOf({ beans: [settings] }, { files, env: { SHOP_LIMIT: "10" }, args: ["--shop.mode=c"] });
    expect(error.facts.faults).toMatchObject([
      { key: "SHOP_LIMIT", value: "10", origin: "variable SHOP_LIMIT", problem: "is not a number of at most 9" },
      { key: "shop.price", value: "12,500", origin: "application.yml:2:10", action: expect.stringContaining("comma") },
      { key: "shop.home", value: "localhost:80", origin: "application.yml:3:9" },
      { key: "shop.mode", problem: "is not one of a, b" },
      { key: "shop.name", action: expect.stringContaining("SHOP_NAME") },
      { key: "shop.link", placeholder: "BASE" },
    ]);
  });

  test("a key is quoted as it was typed", async () => {
    expect((await failureOf({}, { args: ["--spring.main.lazyInitialization=maybe"] })).description).toContain(
      'spring.main.lazyInitialization is "maybe"',
    );
  });

  test.for([
    ["Zod", z.object({ tills: z.array(z.object({ opensAt: z.number().max(23) })), apiKey: z.literal("x") })],
    [
      "Valibot",
      v.objectAsync({
        tills: v.array(v.object({ opensAt: v.pipe(v.number(), v.maxValue(23)) })),
        apiKey: v.literal("x"),
      }),
    ],
  ])("%s's issues come with origins, beside the other faults and without secrets", async ([, validate]) => {
    const lines = captureConsole();
    const settings = properties(
      "shop",
      { tills: list(object({ opensAt: number() })), apiKey: secret(), size: setting.size() },
      { validate },
    );
    const faults = await faultsOf(settings, {
      files: { "application.yml": "shop:\n  tills:\n    - opens-at: 25\n  size: big" },
      env: { SHOP_APIKEY: "hunter2" },
    });
    expect(faults).toMatchObject([
      { key: "shop.size" },
      { key: "shop.tills[0].opens-at", value: "25", origin: "application.yml:3:17" },
      { key: "SHOP_APIKEY", value: "******" },
    ]);
    expect(lines.join() + JSON.stringify(faults)).not.toContain("hunter2");
  });

  test.for([
    [secret(), "a${hunter2}b"],
    [list(object({ key: secret() })), "hunter2"],
    [map(secret()), "hunter2"],
    [setting.url(), "post gres://app:hunter2@db"],
  ])("never print a secret (%#)", async ([what, value]) => {
    expect(JSON.stringify(await faultsOf(property("k", what), { env: { K: value } }))).not.toContain("hunter2");
  });

  test.for(["Bearer ${PIN}", "mysql://app:hunter2@db/x"])("a schema's message does not give away %s", async (value) => {
    const checked = property("k", string(), { validate: v.pipe(v.string(), v.regex(/^Basic/)) });
    expect((await failureOf({ beans: [checked] }, { env: { K: value, PIN: "hunter2" } })).message).toMatch(
      /^(?!.*hunter2).*is not valid/s,
    );
  });

  test("an unknown key in a file gets a warning, with the nearest known one", async () => {
    const lines = captureConsole();
    const settings = properties("links", {
      lifetime: setting.duration("1d"),
      tills: list(object({ opensAt: number(0) }), []),
      labels: map(string(), {}),
    });
    const yaml =
      "links:\n  lifetme: 2d\n  tills: [{opens-ta: 1}]\n  labels: {any.thing: x}\n  colour: red\n  nested: {size: 1}";
    await start(
      { beans: [settings, properties("links.nested", { size: number() })] },
      { files: { "application.yml": yaml }, env: { LINKS_OTHER: "x" } },
    );
    expect(lines.filter((line) => line.includes("WARN")).map((line) => JSON.parse(line).message)).toEqual([
      "application.yml:2:12: unknown key links.lifetme. Did you mean links.lifetime?",
      "application.yml:3:22: unknown key links.tills[0].opens-ta. Did you mean links.tills[0].opens-at?",
      "application.yml:5:11: unknown key links.colour.",
    ]);
  });
});

describe("a placeholder in a secret that is not set", () => {
  const key = property("k", secret());

  test.for([
    ["jdbc:postgresql://${DB_HOST}:5432/shop", "DB_HOST"],
    ["mysql://shop:hunter2@${host}/shop", "host"],
    ["redis://:${redis.password}@cache", "redis.password"],
    ["Bearer ${TOKEN}", "TOKEN"],
  ])("is named in %s", async ([value, placeholder]) => {
    const faults = await faultsOf(key, { files: { "application.yml": `k: "${value}"` } });
    expect(faults).toMatchObject([{ placeholder }]);
    expect(JSON.stringify(faults)).not.toContain("hunter2");
  });

  test.for([
    { files: { "application.yml": "k: a${hunter2}b" } },
    { files: { "application.yml": "k: mysql://shop:a${hunter2}b@db/shop" } },
    { files: { "application.yml": "k: mysql://db/shop?password=a${hunter2}b" } },
    { env: { K: "a${HUNTER2}b" } },
  ])("is not named where it may be part of a password (%#)", async (options) => {
    const faults = await faultsOf(key, options);
    expect([faults.length, JSON.stringify(faults)]).toEqual([1, expect.not.stringMatching(/hunter2/i)]);
  });
});
