import { application, bean } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { CacheStore, cache, namedCache } from "edgeboot/cache";
import { testApplication } from "edgeboot/testing";
import * as fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { captureConsole, failureOf, sleep } from "../../support/app.js";
import { serve } from "../serve.js";
import { cacheSuite } from "./suite.js";

const prices = namedCache("dailyPrices", { ttl: "5m" });
const shop = application({ name: "shop", beans: [prices], starters: [actuator, cache] });

async function open(properties = {}, options = {}) {
  const app = await testApplication(shop, { properties, ...options });
  onTestFinished(() => app.close());
  return [await app.get(prices), app];
}

const storeOf = (methods) => bean("own", { provides: [CacheStore], create: () => ({ name: "own", ...methods }) });

test("a lifetime comes from the configuration, the definition or the default, in that order", async () => {
  const other = namedCache("other");
  const [declared, app] = await open({ "boot.cache.ttl": "1h" }, { beans: [other] });
  const [configured] = await open({}, { env: { BOOT_CACHE_CACHES_DAILY_PRICES_TTL: "2s" } });
  expect([configured.ttl, declared.ttl, (await app.get(other)).ttl]).toEqual([2000, 300_000, 3_600_000]);
});

test("a miss gives what a hit would, and no two callers share an object", async () => {
  const [cache] = await open();
  const load = () => cache.getOrLoad("a", () => ({ at: new Date(0) }));
  const values = [...(await Promise.all([load(), load()])), await load()];
  expect(values).toEqual(Array(3).fill({ at: "1970-01-01T00:00:00.000Z" }));
  expect(new Set(values).size).toBe(3);
});

test("bigints come back as they were, wherever they are, and strings stay strings", async () => {
  const [cache] = await open();
  const values = fc.anything({
    withBigInt: true,
    values: [fc.string(), fc.constantFrom("n1", "s", null), fc.integer()],
  });
  await fc.assert(
    fc.asyncProperty(values, fc.bigInt(), async (other, id) => {
      const value = structuredClone({ id, other });
      await cache.evict("a");
      expect([await cache.getOrLoad("a", () => value), await cache.get("a")]).toEqual([value, value]);
    }),
  );
});

test("a slow read leaves the write its own time", async () => {
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 800));
  const [cache] = await open({}, { beans: [storeOf({ get: slowly, set: slowly })] });
  const lines = captureConsole();
  const loaded = cache.getOrLoad("a", () => 1);
  await vi.advanceTimersByTimeAsync(1600);
  expect([await loaded, lines, vi.getTimerCount()]).toEqual([1, [], 0]);
});

test("those who share a load share its failure", async () => {
  const [cache] = await open();
  const load = vi.fn(() => sleep(20).then(() => Promise.reject(new Error("No price"))));
  const results = await Promise.allSettled([1, 2, 3].map(() => cache.getOrLoad("a", load)));
  expect(results.map(({ reason }) => reason.message)).toEqual(Array(3).fill("No price"));
  expect(load).toHaveBeenCalledOnce();
});

test("a load that is slower than the wait is stored all the same", async () => {
  const [cache] = await open({ "boot.cache.load-wait": "10ms" });
  const [slow, later] = [Promise.withResolvers(), Promise.withResolvers()];
  const takeOver = vi.fn(() => later.promise);
  const loads = [cache.getOrLoad("a", () => slow.promise), cache.getOrLoad("a", takeOver)];
  await expect.poll(() => takeOver).toHaveBeenCalled();
  slow.resolve("slow");
  await loads[0];
  expect(await cache.get("a")).toBe("slow");
  later.resolve("later");
  expect(await loads[1]).toBe("later");
});

test("memory is bounded, and drops what was used longest ago", async () => {
  const [cache] = await open({ "boot.cache.memory.max-size": "8KB" });
  for (const key of ["a", "b", "c"]) await cache.set(key, "x".repeat(1000));
  await cache.get("a");
  await cache.set("d", "x".repeat(1000));
  await cache.set("c", "x".repeat(10_000));
  const kept = await Promise.all(["a", "b", "c", "d"].map(async (key) => !!(await cache.get(key))));
  expect(kept).toEqual([true, false, false, true]);
});

test.for([{ "boot.cache.type": "none" }, { "boot.cache.caches.daily-prices.ttl": "0s" }])(
  "with %j every look-up loads",
  async (properties) => {
    const [cache] = await open(properties);
    expect([await cache.getOrLoad("a", () => 1), await cache.getOrLoad("a", () => 2)]).toEqual([1, 2]);
  },
);

test.for([
  ["fails", () => Promise.reject(new Error("refused")), "refused"],
  ["hangs", () => new Promise(() => {}), "no answer within 20 ms"],
])("while the store %s, reads fall through with one warning and writes reject", async ([, broken, reason]) => {
  const beans = [storeOf({ get: broken, set: broken, delete: broken })];
  const [cache, app] = await open({ "boot.cache.timeout": "20ms" }, { beans });
  const lines = captureConsole();
  expect([await cache.getOrLoad("a", () => 1), await cache.get("a")]).toEqual([1, undefined]);
  expect(lines).toEqual([expect.stringContaining(reason)]);
  await expect(cache.evict("a")).rejects.toMatchObject({ code: "EB_CACHE_UNAVAILABLE" });
  await expect(cache.set("a", 1)).rejects.toMatchObject({ code: "EB_CACHE_UNAVAILABLE" });
  expect((await app.fetch("/actuator/health")).status).toBe(200);
});

test("the caches endpoint lists and clears", async () => {
  const token = "a-token-that-is-long-enough-to-be-taken";
  const [cache, app] = await open({
    "management.endpoints.web.exposure.include": "caches",
    "management.security.token": token,
  });
  const call = (path, method) =>
    app.fetch(`/actuator/caches${path}`, { method, headers: { Authorization: `Bearer ${token}` } });
  expect(await (await call("")).json()).toEqual({ caches: [{ name: "dailyPrices", ttl: 300_000, store: "memory" }] });
  await cache.set("a", 1);
  expect([(await call("/other", "DELETE")).status, await cache.get("a")]).toEqual([404, 1]);
  expect([(await call("/dailyPrices", "DELETE")).status, await cache.get("a")]).toEqual([204, undefined]);
});

test.for([
  [{ packages: { "@redis/client": false } }, "redis://127.0.0.1", "EB_CACHE_STORE_MISSING"],
  [{ platform: "workers" }, "redis://127.0.0.1", "EB_CACHE_STORE_MISSING"],
  [{ packages: { "@redis/client": true } }, "127.0.0.1:6379", "EB_REDIS_URL_INVALID"],
])("Redis with %j and %s fails the start instead of using memory", async ([options, url, code]) => {
  await expect(open({ "boot.data.redis.url": url }, options)).rejects.toMatchObject({ code });
});

test.for([{ packages: { "@redis/client": false } }, { platform: "workers" }])(
  "with %j a Spring service's Redis host leaves the cache in memory",
  async (options) => {
    const [cache] = await open({ "spring.data.redis.host": "127.0.0.1" }, options);
    expect([await cache.getOrLoad("a", () => 1), await cache.get("a")]).toEqual([1, 1]);
  },
);

test("a cache needs the starter, and a name that keeps its keys apart", async () => {
  expect((await failureOf({ beans: [prices] })).code).toBe("EB_STARTER_MISSING");
  expect((await failureOf({ beans: [namedCache("a:b")], starters: [cache] })).code).toBe("EB_DEFINITION_INVALID");
});

cacheSuite("memory on Node", "memory", () => serve("starters-cache", "node"));
