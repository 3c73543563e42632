import { BlockList } from "node:net";
import { application, autoConfiguration, bean, ConditionsReport } from "edgeboot";
import { principal, RateLimitStore, rateLimit, security } from "edgeboot/security";
import { testApplication } from "edgeboot/testing";
import { routes } from "edgeboot/web";
import * as fc from "fast-check";
import { Hono } from "hono";
import { expect, onTestFinished, test, vi } from "vitest";
import { networkOf } from "../../../lib/src/starters/security/rate-limit/network.js";
import { captureConsole } from "../../support/app.js";

const anything = routes("anything", { create: () => new Hono().all("*", (c) => c.text("in")) });
const TWO_A_MINUTE = { limit: 2, period: "1m" };

async function open(beans, { properties, ...options } = {}) {
  const app = await testApplication(application({ name: "shop", beans: [anything, ...beans] }), {
    properties: { "server.forward-headers-strategy": "x-forwarded", ...properties },
    ...options,
  });
  onTestFinished(app.close);
  return app;
}

/** Each request is a method, a path and the client's address, the last of which may be left out. */
async function statuses(app, ...requests) {
  const found = [];
  for (const [method, path, address = "192.0.2.1"] of requests.map((request) => request.split(" "))) {
    found.push((await app.fetch(path, { method, headers: { "X-Forwarded-For": address } })).status);
  }
  return found;
}

function stopTheClock() {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
}

test("past the limit a request gets 429 with the time left, until its period ends", async () => {
  const app = await open([rateLimit("login", { path: "/login", ...TWO_A_MINUTE })]);
  stopTheClock();
  expect(await statuses(app, "POST /login", "POST /login", "POST /login")).toEqual([200, 200, 429]);
  vi.advanceTimersByTime(18_500);
  const refused = await app.fetch("/login", { headers: { "X-Forwarded-For": "192.0.2.1" } });
  expect(Object.fromEntries(refused.headers)).toMatchObject({
    "retry-after": "42",
    "content-type": "application/problem+json",
  });
  expect(await refused.json()).toEqual({
    title: "Too Many Requests",
    status: 429,
    detail: "There were too many attempts. Try again in 42 seconds.",
    instance: "/login",
  });
  vi.advanceTimersByTime(41_500);
  expect(await statuses(app, "POST /login", "POST /login", "POST /login")).toEqual([200, 200, 429]);
});

test("the method ALL counts every request, and what is no method is refused", async () => {
  const limitFor = (method) => rateLimit("login", { path: "/login", method, ...TWO_A_MINUTE });
  expect(await statuses(await open([limitFor("all")]), "GET /login", "PUT /login", "POST /login")).toEqual([
    200, 200, 429,
  ]);
  expect(() => limitFor("GET, POST")).toThrow(/rate limit "login" has the method "GET, POST"/);
});

test("one that another starter declares brings its store", async () => {
  const app = await open([
    autoConfiguration("company", { beans: [rateLimit("login", { path: "/login", ...TWO_A_MINUTE })] }),
  ]);
  expect(await statuses(app, "POST /login", "POST /login", "POST /login")).toEqual([200, 200, 429]);
});

test("only its paths and methods count, under any spelling, and each client by itself", async () => {
  const app = await open([rateLimit("search", { path: ["/search", "/*"], method: "get", ...TWO_A_MINUTE })]);
  expect(
    await statuses(app, "POST /search", "GET /%73earch", "HEAD /search", "GET /search", "GET /search 192.0.2.2"),
  ).toEqual([200, 200, 200, 429, 200]);
  const fromOneNetwork = ["2001:db8::1", "2001:DB8:0:0:ffff::2", "2001:db8::3", "2001:db8:0:1::1"];
  expect(await statuses(app, ...fromOneNetwork.map((address) => `GET /search ${address}`))).toEqual([
    200, 200, 429, 200,
  ]);
});

test("a browser on another origin may read the refusal, and its preflights do not count", async () => {
  const properties = { "server.cors.allowed-origins": "https://app.example" };
  const app = await open([rateLimit("login", { path: "/login", limit: 1, period: "1m" })], { properties });
  const headers = { Origin: "https://app.example", "Access-Control-Request-Method": "POST" };
  const replies = [];
  for (const method of ["OPTIONS", "POST", "POST"]) replies.push(await app.fetch("/login", { method, headers }));
  expect(replies.map(({ status }) => status)).toEqual([204, 200, 429]);
  expect(replies[2].headers.get("Access-Control-Allow-Origin")).toBe("https://app.example");
});

test("a key of one's own takes the place of the address, and cannot pose as one", async () => {
  const key = (c) => c.req.query("as") ?? c.req.param("team");
  const app = await open([rateLimit("team", { path: ["/teams/:team", "/other"], key, limit: 1, period: "1m" })]);
  expect(await statuses(app, "GET /teams/a", "GET /teams/a 192.0.2.2", "GET /teams/b")).toEqual([200, 429, 200]);
  expect(await statuses(app, "GET /other?as=address+192.0.2.1", "GET /other", "GET /other")).toEqual([200, 200, 429]);
});

test("a limit by address counts failed authentication, and one with a key knows the caller", async () => {
  const byAddress = rateLimit("guesses", { path: "/private", ...TWO_A_MINUTE });
  const byCaller = rateLimit("calls", { path: "/search", key: (c) => principal(c).name, limit: 1, period: "1m" });
  const app = await open([security, byAddress, byCaller]);
  expect(await statuses(app, "GET /private", "GET /private", "GET /private")).toEqual([401, 401, 429]);
  const search = async (name) => (await app.as(name).fetch("/search")).status;
  expect([await search("ada"), await search("ada"), await search("bo")]).toEqual([200, 429, 200]);
});

test("attempts that arrive together are all counted, and each limit counts for itself", async () => {
  const [first, second] = [rateLimit("first", TWO_A_MINUTE), rateLimit("second", TWO_A_MINUTE)];
  const app = await open([first, second], { properties: { "boot.security.rate-limit.limits.second.limit": 5 } });
  const passing = async (definition) => {
    const limit = await app.get(definition);
    const outcomes = await Promise.allSettled(Array.from({ length: 20 }, () => limit.check("ada")));
    return outcomes.filter(({ status }) => status === "fulfilled").length;
  };
  expect([await passing(first), await passing(second)]).toEqual([2, 5]);
});

test("memory forgets the oldest key when it is full", async () => {
  const app = await open([rateLimit("login", TWO_A_MINUTE)]);
  const store = await app.get(RateLimitStore);
  const count = (key) => store.count(String(key), { name: "login", limit: 1, period: 600_000 });
  for (let key = 0; key <= 50_000; key++) await count(key);
  expect(await count(1)).toBeGreaterThan(0);
  expect(await count(0)).toBe(0);
});

test("a store of the user's sees only digests, and while it fails the limit holds in memory", async () => {
  const lines = captureConsole();
  const count = vi.fn(() => Promise.reject(new Error("no route to host")));
  const store = bean("own", { provides: [RateLimitStore], create: () => ({ count }) });
  const app = await open([rateLimit("login", { path: "/login", ...TWO_A_MINUTE }), store]);
  expect(await statuses(app, "POST /login", "POST /login", "POST /login")).toEqual([200, 200, 429]);
  expect(count).toHaveBeenLastCalledWith(expect.stringMatching(/^[\w-]{43}$/), {
    name: "login",
    limit: 2,
    period: 60_000,
  });
  expect(lines.filter((line) => line.includes("no route to host"))).toHaveLength(1);
});

test("the type none lets everything pass", async () => {
  const properties = { "boot.security.rate-limit.type": "none" };
  const app = await open([rateLimit("login", { path: "/login", limit: 1, period: "1m" })], { properties });
  expect(await statuses(app, "POST /login", "POST /login")).toEqual([200, 200]);
});

test("on Workers each limit takes its own binding or else memory, and the report says so", async () => {
  const binding = new (class {
    limit = vi.fn(async () => ({ success: false }));
  })();
  const limits = ["signUp", "login"].map((name) => rateLimit(name, { path: `/${name}`, limit: 1, period: "10s" }));
  const app = await open(limits, { platform: "workers", env: { SIGN_UP_RATE_LIMIT: binding } });
  expect((await app.fetch("/signUp")).headers.get("Retry-After")).toBe("10");
  expect(await statuses(app, "GET /login", "GET /login")).toEqual([200, 429]);
  expect(binding.limit).toHaveBeenCalledOnce();
  expect(JSON.stringify(await app.get(ConditionsReport))).toMatch(
    /SIGN_UP_RATE_LIMIT\W+is bound, and binding\W+LOGIN_RATE_LIMIT\W+is not bound/,
  );
});

test.for([
  ["EB_RATE_LIMIT_STORE_MISSING", {}, { properties: { "boot.security.rate-limit.type": "binding" } }],
  [
    "EB_RATE_LIMIT_STORE_MISSING",
    {},
    { properties: { "boot.data.redis.url": "redis://127.0.0.1:1" }, packages: { "@redis/client": false } },
  ],
  ["EB_BINDING_MISSING", {}, { platform: "workers", properties: { "boot.security.rate-limit.type": "binding" } }],
  ["EB_BIND_FAILED", { limit: 0 }, {}],
  ["EB_BIND_FAILED", { period: "a while" }, {}],
  ["EB_DEFINITION_INVALID", { period: 60 }, {}],
  ["EB_DEFINITION_INVALID", { name: "log:in" }, {}],
])("the start fails with %s for %j %j", async ([code, { name = "login", ...quota }, options]) => {
  await expect(open([rateLimit(name, { ...TWO_A_MINUTE, ...quota })], options)).rejects.toMatchObject({ code });
});

test("a limit on requests that names no path is refused", () => {
  expect(() => rateLimit("posts", { method: "POST", ...TWO_A_MINUTE })).toThrow("no path");
});

test("an address belongs to the network that Node says it does", () => {
  fc.assert(
    fc.property(fc.ipV6(), (address) => {
      const [network, bits] = networkOf(address).split("/");
      const list = new BlockList();
      if (bits) list.addSubnet(network, Number(bits), "ipv6");
      else list.addAddress(network);
      return list.check(address, "ipv6");
    }),
    { seed: 18, numRuns: 300 },
  );
  expect(["::ffff:192.0.2.1", "192.0.2.1", "fe80::1%eth0", "not:one"].map(networkOf)).toEqual([
    "192.0.2.1",
    "192.0.2.1",
    "fe80:0:0:0::/64",
    "not:one",
  ]);
});
