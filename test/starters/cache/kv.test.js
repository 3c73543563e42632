import { beforeAll, expect, test } from "vitest";
import { build, edgeboot, fixture, folderWith } from "../../support/project.js";
import { startWorker } from "../../support/workerd.js";
import { cacheSuite, step } from "./suite.js";

let bundle;
beforeAll(async () => {
  bundle = await build(fixture("starters-cache"), "workers");
});

cacheSuite("KV", "kv", () => startWorker(bundle, { kvNamespaces: ["CACHE"] }));
cacheSuite("memory on Workers", "memory", () => startWorker(bundle));

test("entries are stored in the documented format, and such entries are read", async () => {
  await using worker = await startWorker(bundle, { kvNamespaces: ["HOT"], bindings: { BOOT_CACHE_BINDING: "HOT" } });
  const kv = await worker.miniflare.getKVNamespace("HOT");
  await step(worker, "set", { key: "tea", value: { cents: 250 } });
  expect(await kv.get("shop:prices:tea")).toMatch(/^{"v":1,"expires":\d{13},"value":{"cents":250}}$/);

  const stored = {
    "shop:prices:fresh": '{"v":1,"expires":4102444800000,"value":[1]}',
    "shop:prices:#a14f3ca1f7724322e63c54a488e3b27688e34c4aac98b9e6af9f2a55defdc24c":
      '{"v":1,"expires":4102444800000,"value":[2]}',
    "shop:prices:expired": '{"v":1,"expires":1000,"value":[3]}',
    "shop:prices:big": '{"v":2,"expires":4102444800000,"value":["sn1",{"n":"sé"}]}',
    "shop:prices:later": '{"v":3,"expires":4102444800000,"value":[4]}',
    "shop:prices:foreign": "<html>",
    "shop:prices:null": "null",
  };
  for (const [key, text] of Object.entries(stored)) await kv.put(key, text);
  const loaded = ["fresh", "#x", "big", "expired", "later", "foreign", "null"].map((key) =>
    step(worker, "load", { key, value: 0 }),
  );
  expect(await Promise.all(loaded)).toEqual([[1], [2], ["n1", { n: "é" }], 0, 0, 0, 0]);
});

test("clearing a large cache takes two calls, and another isolate honours it", async () => {
  await using worker = await startWorker(bundle, { kvNamespaces: ["CACHE"] });
  const kv = await worker.miniflare.getKVNamespace("CACHE");
  const keys = Array.from({ length: 25 }, (_, index) => `k${index}`);
  await Promise.all(keys.map((key) => step(worker, "set", { key, value: "old" })));
  await kv.put("shop:prices:released", '{"v":1,"expires":4102444800000,"value":"old"}');
  await step(worker, "set", { key: "k0", value: "kept", other: true });
  await step(worker, "clear");
  await step(worker, "set", { key: "k1", value: "new" });

  const read = (app) =>
    Promise.all(
      [{ key: "k0" }, { key: "released" }, { key: "k1" }, { key: "k0", other: true }].map((input) =>
        step(app, "get", input),
      ),
    );
  expect(await read(worker)).toEqual([undefined, undefined, "new", "kept"]);
  expect(await kv.get("shop:prices:#cleared")).toMatch(/^{"v":1,"at":\d{13}}$/);
  const stored = (await kv.list()).keys;
  expect(stored).toHaveLength(28);

  await using other = await startWorker(bundle, { kvNamespaces: ["CACHE"] });
  const copy = await other.miniflare.getKVNamespace("CACHE");
  await Promise.all(stored.map(async ({ name, metadata }) => copy.put(name, await kv.get(name), { metadata })));
  expect(await read(other)).toEqual([undefined, undefined, "new", "kept"]);
});

test("a request that waits for a stuck load goes on to load for itself", async () => {
  await using worker = await startWorker(bundle, { bindings: { BOOT_CACHE_LOAD_WAIT: "300ms" } });
  const stuck = step(worker, "load", { key: "a", value: "stuck", gate: "a" });
  await expect.poll(() => step(worker, "loads", { key: "a" }), { timeout: 15_000 }).toBe(1);
  expect(await step(worker, "load", { key: "a", value: "own" })).toBe("own");
  await step(worker, "open", { gate: "a" });
  expect(await stuck).toBe("stuck");
});

test("edgeboot check finds a named binding that the Wrangler config lacks", async () => {
  const cwd = folderWith({ "wrangler.toml": 'name = "shop"\n[vars]\nBOOT_CACHE_BINDING = "HOT"' });
  const { code, output } = await edgeboot(["check", "--root", fixture("starters-cache")], { cwd });
  expect([code, output]).toEqual([1, expect.stringMatching(/\[\[kv_namespaces\]\]\s+binding = "HOT"/)]);
});
