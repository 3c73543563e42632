import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { sleep } from "../../support/app.js";
import { build, fixture } from "../../support/project.js";
import { startWorker } from "../../support/workerd.js";

// Miniflare restarts the isolate when a binding changes, so the variables of a live one are changed from inside.
const ROTATING = `
export default {
  ...worker,
  fetch(request, env, ctx) {
    const key = request.headers.get("x-rotate");
    if (key) env.API_KEY = key;
    return worker.fetch(request, request.headers.has("x-copy-env") ? { ...env, TABLE: { ...env.TABLE } } : env, ctx);
  },
};`;

let bundle;
beforeAll(async () => {
  bundle = await build(fixture("cached-context"), "workers");
  const built = readFileSync(bundle, "utf8");
  writeFileSync(bundle, built.replace(/export\{(\S+) as default\};/, "const worker=$1;") + ROTATING);
});

async function startApp(bindings = {}) {
  const heard = [];
  const observe = (request) =>
    new Response(String(heard.push(decodeURIComponent(new URL(request.url).pathname.slice(1)))));
  const worker = await startWorker(bundle, {
    bindings: { API_KEY: "one", TABLE: { a: 1 }, ...bindings },
    serviceBindings: { OBSERVER: observe },
  });
  return Object.assign(worker, { heard });
}

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

/** Sends a request, and hangs up once `hasBegun` says so. */
async function hangUp(app, path, hasBegun) {
  const client = new AbortController();
  const request = app.fetch(path, { signal: client.signal }).then((response) => response.text());
  await expect.poll(hasBegun, { interval: 5, timeout: 10_000 }).toBeTruthy();
  client.abort();
  await expect(request).rejects.toThrow("aborted");
}

const eventually = (read) => expect.poll(read, { timeout: 10_000 });

describe("the start", () => {
  test("100 concurrent cold requests cause one start, and each keeps its own body", async () => {
    await using app = await startApp({ PLAN: "400" });
    const replies = await times(100, async (n) =>
      (await app.fetch("/echo", { method: "POST", body: `body ${n}` })).text(),
    );
    expect(replies).toEqual(replies.map((_, n) => `body ${n}`));
    expect(app.heard).toEqual(["start 1"]);
  });

  test("it outlives a first client that hangs up", async () => {
    await using app = await startApp({ PLAN: "400" });
    await hangUp(app, "/", () => app.heard.length);
    expect(await app.json("/")).toMatchObject({ context: 1 });
    expect(app.heard).toEqual(["start 1"]);
  });

  test("a failure gets a bare 503, destroys what was built, and is not cached", async () => {
    await using app = await startApp({ PLAN: "fail" });
    const refused = await app.fetch("/");
    expect([refused.status, refused.headers.get("retry-after"), await refused.text()]).toEqual([
      503,
      "1",
      "Service Unavailable",
    ]);
    expect(await app.json("/")).toMatchObject({ context: 2 });
    expect(app.heard).toEqual(["start 1", "destroy 1", "start 2"]);
    await eventually(() => app.logs.join("\n").match(/APPLICATION FAILED TO START \(EB_BEAN_FAILED\)/g)).toHaveLength(
      1,
    );
  });

  test("a cron tick throws while the start fails, and is handled once it does not", async () => {
    await using app = await startApp({ PLAN: "fail" });
    const worker = await app.miniflare.getWorker();
    expect(await worker.scheduled({ cron: "* * * * *" })).toMatchObject({ outcome: "exception" });
    expect(await worker.scheduled({ cron: "* * * * *" })).toMatchObject({ outcome: "ok" });
    expect(app.heard).toContain("tick * * * * *");
  });

  test("a queue batch that no bean handles is not acknowledged", async () => {
    await using app = await startApp();
    const batch = [{ id: "1", timestamp: new Date(), body: "x", attempts: 1 }];
    expect(await (await app.miniflare.getWorker()).queue("clicks", batch)).toMatchObject({
      outcome: "exception",
      ackAll: false,
    });
  });

  test("one that never ends is given up by name, and a later request takes over", async () => {
    await using app = await startApp({ PLAN: "hang", BOOT_MAIN_STARTUPTIMEOUT: "1s" });
    expect((await app.fetch("/")).status).toBe(503);
    expect(await app.json("/")).toMatchObject({ context: 2 });
    await eventually(() => app.heard.toSorted()).toEqual(["destroy 1", "start 1", "start 2"]);
    await eventually(() => app.logs.join("\n")).toMatch(
      /EB_STARTUP_TIMEOUT.*within 1000 ms\. It was waiting for bean "database"/s,
    );
  });

  test("one that ends after it was given up is closed, and replaces nothing", async () => {
    await using app = await startApp({ PLAN: "2000", BOOT_MAIN_STARTUPTIMEOUT: "1s" });
    expect((await app.fetch("/")).status).toBe(503);
    expect(await app.json("/")).toMatchObject({ context: 2 });
    await eventually(() => app.heard).toContain("close database 1");
    expect(await app.json("/")).toMatchObject({ context: 2, destroyed: false });
  });

  test("a lazy bean's creation outlives the client that began it", async () => {
    await using app = await startApp();
    await hangUp(app, "/report", () => app.heard.includes("create report"));
    expect(await times(5, async () => (await app.fetch("/report")).text())).toEqual(Array(5).fill("report"));
    expect(app.heard).toEqual(["start 1", "create report"]);
  });
});

describe("changed variables", () => {
  test("a rotated secret gives a new context, and the old one finishes its work and closes", async () => {
    await using app = await startApp();
    expect(await app.json("/")).toMatchObject({ context: 1, apiKey: "one" });
    const slow = app.json("/?wait=1500");
    await sleep(300);
    expect(await app.json("/", { headers: { "x-rotate": "two" } })).toMatchObject({ context: 2, apiKey: "two" });
    expect(await slow).toEqual({ context: 1, apiKey: "one", destroyed: false });
    await eventually(() => app.heard).toEqual(["start 1", "start 2", "close database 1", "destroy 1"]);
  });

  test("equal values in a new object are no change", async () => {
    await using app = await startApp();
    await app.json("/");
    expect(await app.json("/", { headers: { "x-copy-env": "1" } })).toMatchObject({ context: 1 });
  });
});

describe("the request scope", () => {
  const settled = (app, created, more) =>
    eventually(() => app.json("/counts")).toEqual({
      created,
      destroyed: created,
      destroyedTwice: 0,
      usedAfterDestroy: 0,
      background: 0,
      ...more,
    });

  test("100 overlapping requests each have a bean of their own", async () => {
    await using app = await startApp();
    const replies = await times(100, (n) => app.json(`/session?user=${n}&wait=${(n * 37) % 100}`));
    expect(replies).toEqual(replies.map((_, n) => ({ user: String(n), same: true })));
    await settled(app, 100);
  });

  test("it lasts until a streamed body has ended", async () => {
    await using app = await startApp();
    const bodies = await times(10, async (n) => (await app.fetch(`/stream?user=${n}&chunks=3`)).text());
    expect(bodies).toEqual(bodies.map((_, n) => `${n};`.repeat(3)));
    await settled(app, 10);
  });

  test("it lasts until a short body of known length has been written, and a complete one arrives whole", async () => {
    await using app = await startApp();
    const paths = ["/short?user=ann", "/short?user=bob&begun=1", "/plain?user=eve"];
    const bodies = await Promise.all(paths.map(async (path) => (await app.fetch(path)).text()));
    expect(bodies).toEqual(["aann", "abob", "eve"]);
    await settled(app, 3);
  });

  test("it lasts until background work has ended", async () => {
    await using app = await startApp();
    expect((await app.fetch("/background")).status).toBe(204);
    await settled(app, 1, { background: 1 });
  });

  test("it ends when the handler throws, or the body breaks", async () => {
    await using app = await startApp();
    expect((await app.fetch("/session?fail=1")).status).toBe(500);
    await app
      .fetch("/stream?chunks=2&fail=1")
      .then((response) => response.text())
      .catch(() => {});
    await settled(app, 2);
  });

  test.for(["/session?wait=500", "/stream?chunks=100000"])("it ends when the client of %s hangs up", async (path) => {
    await using app = await startApp();
    await hangUp(app, path, async () => (await app.json("/counts")).created);
    await settled(app, 1);
  });
});

test("I/O from another request is logged with a hint", async () => {
  await using app = await startApp();
  await app.fetch("/leak", { method: "POST", body: "one" });
  const response = await app.fetch("/leak", { method: "POST", body: "two" });
  expect([response.status, await response.text()]).toEqual([500, expect.not.stringContaining("I/O")]);
  await eventually(() => app.logs.join("\n")).toMatch(/EB_CROSS_REQUEST_IO.*provider\(key\)/);
});
