import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { cacheSuite, step } from "../starters/cache/suite.js";
import { serve } from "../starters/serve.js";
import { execute, folderWith } from "../support/project.js";
import { SERVERS } from "../support/servers.js";
import { startRedis } from "./support/redis.js";

const PATIENCE = { timeout: 30_000 };

let redis;
beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis?.[Symbol.asyncDispose]());

const open = (target, env) => serve("starters-cache", target, { env: { BOOT_DATA_REDIS_URL: redis.url, ...env } });
const healthOf = async (app) => (await (await app.fetch("/actuator/health")).json()).components.cache;

for (const target of ["lambda", ...SERVERS]) {
  // The prefix has what a Redis pattern would read as wildcards.
  const env = { BOOT_CACHE_KEY_PREFIX: `[${target}]*:` };
  cacheSuite(`Redis from ${target}`, "redis", () => open(target, env), { concurrent: target !== "lambda" });
}

test("entries are stored in the documented format, and expire in Redis too", async () => {
  await using app = await open("lambda");
  await step(app, "set", { key: "tea", value: { cents: 250 } });
  expect(await redis.command("GET", "shop:prices:tea")).toMatch(/^{"v":1,"expires":\d{13},"value":{"cents":250}}$/);
  expect(await redis.command("TTL", "shop:prices:tea")).toBeGreaterThan(3500);
  await redis.command("SET", "shop:prices:old", '{"v":1,"expires":4102444800000,"value":[1]}');
  expect(await step(app, "get", { key: "old" })).toEqual([1]);
});

test("a wrong password is the reason that health gives", async () => {
  await using app = await open("lambda", { BOOT_DATA_REDIS_URL: redis.url.replace("hunter2", "wrong") });
  expect(await healthOf(app)).toMatchObject({
    status: "UNKNOWN",
    details: { error: expect.stringContaining("WRONGPASS") },
  });
});

test.for(["SPRING_DATA_REDIS", "SPRING_REDIS"])("the keys below %s say where Redis is", async (prefix) => {
  await redis.command("ACL", "SETUSER", "shop", "on", ">p@ss/w:rd#", "~*", "+@all");
  const keys = { HOST: "127.0.0.1", PORT: redis.port, USERNAME: "shop", PASSWORD: "p@ss/w:rd#", DATABASE: 3 };
  const env = Object.fromEntries(Object.entries(keys).map(([key, value]) => [`${prefix}_${key}`, String(value)]));
  await using app = await serve("starters-cache", "lambda", { env });
  await step(app, "set", { key: prefix, value: 1 });
  expect(await redis.command("CLIENT", "LIST")).toMatch(/db=3 .*cmd=set user=shop/);
});

test.for(["SPRING_DATA_REDIS_SSL_ENABLED", "SPRING_REDIS_SSL"])("%s turns TLS on", async (variable) => {
  const folder = folderWith();
  const request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=test".split(" ");
  await execute("openssl", [...request, "-addext", "subjectAltName=IP:127.0.0.1"], { cwd: folder });
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(join(folder, name)));
  const { port } = await relay((listener) => createTlsServer({ key, cert }, listener));
  const env = { SPRING_REDIS_HOST: "127.0.0.1", SPRING_REDIS_PORT: String(port), SPRING_REDIS_PASSWORD: "hunter2" };
  const trust = { NODE_EXTRA_CA_CERTS: join(folder, "cert.pem") };
  await using app = await serve("starters-cache", "lambda", { env: { ...env, ...trust, [variable]: "true" } });
  await expect.poll(() => healthOf(app), PATIENCE).toEqual({ status: "UP", details: { store: "redis" } });
});

test("clear works in cluster mode", async () => {
  await using cluster = await startRedis({ cluster: true });
  await using app = await open("lambda", { BOOT_DATA_REDIS_URL: cluster.url });
  for (let index = 0; index < 50; index++) await step(app, "set", { key: `k${index}`, value: index });
  await step(app, "set", { key: "kept", value: 1, other: true });
  await step(app, "clear");
  expect(await cluster.command("KEYS", "*")).toEqual(["shop:pricesByDay:kept"]);
});

/** Passes connections on to Redis. `mute` drops all that the open ones send from then on, as a firewall may. */
async function relay(create = createServer) {
  const sockets = [];
  const server = create((socket) => {
    const upstream = connect(redis.port, "127.0.0.1");
    for (const end of [socket, upstream]) sockets.push(end.on("error", () => {}));
    socket.pipe(upstream).pipe(socket);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { port: server.address().port, mute: () => sockets.map((socket) => socket.unpipe()) };
}

test.for(["lambda", ...SERVERS])(
  "%s replaces a connection that falls silent, and clear does not hang",
  async (target) => {
    const { port, mute } = await relay();
    await using app = await open(target, { BOOT_DATA_REDIS_URL: redis.url.replace(redis.port, port) });
    const cached = () => step(app, "load", { key: "silent", value: "loaded" });
    await step(app, "set", { key: "silent", value: "cached" });
    mute();
    expect(await cached()).toBe("loaded");
    await expect.poll(() => step(app, "set", { key: "silent", value: "cached" }).then(cached), PATIENCE).toBe("cached");
    mute();
    await expect(step(app, "clear")).rejects.toMatchObject({ code: "EB_CACHE_UNAVAILABLE" });
    await expect.poll(cached, PATIENCE).toBe("cached");
  },
);

test.for(["lambda", ...SERVERS])("%s serves while Redis is down at the start, killed or frozen", async (target) => {
  await redis.kill();
  await using app = await open(target, { BOOT_CACHE_TIMEOUT: "300ms" });
  const load = (value) => step(app, "load", { key: "a", value });

  for (const [fault, cure] of [
    [() => {}, redis.start],
    [redis.kill, redis.start],
    [redis.freeze, redis.thaw],
  ]) {
    await fault();
    const loaded = await load("loaded").finally(cure);
    expect(loaded).toBe("loaded");
    await expect.poll(async () => (await healthOf(app)).status, PATIENCE).toBe("UP");
    await step(app, "set", { key: "a", value: "cached" });
    expect(await load("loaded")).toBe("cached");
  }
  expect(app.logs.join()).toContain("Going on without the cache");
});
