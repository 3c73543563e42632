import { createHash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { AT_THE_LIMITS, BCRYPT_HASHES, SCRYPT_HASHES } from "../starters/security/hashes.js";
import { serve } from "../starters/serve.js";
import { build, edgeboot, fixture, folderWith } from "../support/project.js";
import { SERVERS } from "../support/servers.js";
import { IN_MODULES, startWorker } from "../support/workerd.js";
import { startRedis } from "./support/redis.js";

const FIXTURE = "starters-passwords";
const APP = { "src/app.ts": readFileSync(join(fixture(FIXTURE), "src/app.ts"), "utf8") };
const WORKER = 'name = "shop"\nmain = "dist/workers/index.mjs"\n';

const post = (app, path, body) => app.fetch(path, { method: "POST", body: JSON.stringify(body ?? {}) });
const ask = async (app, path, body) => (await post(app, path, body)).json();

async function logIn(...apps) {
  const statuses = [];
  for (const app of apps) statuses.push((await post(app, "/login")).status);
  return statuses;
}

describe("on every runtime", () => {
  const made = [];

  test.for(["workers", "lambda", ...SERVERS])("%s verifies others' hashes, and limits in memory", async (target) => {
    await using app = await serve(FIXTURE, target);
    made.push(["sésame", await ask(app, "/hash", { password: "sésame" })]);
    for (const [password, hash] of [
      ...SCRYPT_HASHES,
      AT_THE_LIMITS,
      ...BCRYPT_HASHES,
      made[0],
      made.at(-2) ?? made[0],
    ]) {
      expect(await ask(app, "/verify", { password, hash }), hash).toBe(true);
    }
    for (const hash of [made[0][1], BCRYPT_HASHES[1][1], undefined]) {
      expect(await ask(app, "/verify", { password: "wrong", hash })).toBe(false);
    }
    expect((await post(app, "/verify", { password: "hunter2", hash: "{noop}hunter2" })).status).toBe(500);
    await expect.poll(() => app.logs.join("\n")).toContain("Spring's id {noop}");
    expect(app.logs.join("\n")).not.toContain("hunter2");
    expect(await logIn(app, app, app, app)).toEqual([200, 200, 200, 429]);
  });
});

describe("on Workers", () => {
  const check = (cwd, ...flags) => edgeboot(["check", "--target=workers", ...flags], { cwd });

  test("check prints a binding that satisfies it, which then decides", async () => {
    const cwd = folderWith({ ...APP, "wrangler.toml": WORKER + IN_MODULES });
    const first = await check(cwd);
    expect(first).toMatchObject({ code: 0, stderr: expect.stringContaining("each isolate counts alone") });
    const [lines] = /\[\[ratelimits\]\].*period = 60/s.exec(first.stderr);
    appendFileSync(join(cwd, "wrangler.toml"), lines);
    expect((await check(cwd)).stderr).not.toContain("rate limit");
    expect((await check(cwd, "--", "--boot.security.rate-limit.limits.login.limit=9")).stderr).toContain(
      "allows 9 in 60 s, but on Workers its binding LOGIN_RATE_LIMIT decides, which in wrangler.toml allows 3 in 60 s",
    );

    const bundle = await build(cwd, "workers");
    const ratelimits = { LOGIN_RATE_LIMIT: { namespace_id: "1", simple: { limit: 1, period: 60 } } };
    await using app = await startWorker(bundle, { ratelimits });
    // The binding's periods follow the clock, so a new one may begin between two requests.
    expect(await logIn(app, app, app)).toContain(429);
    const [password, hash] = BCRYPT_HASHES[1];
    expect(await ask(app, "/verify", { password, hash })).toBe(true);
    const withBcrypt = readdirSync(dirname(bundle), { recursive: true }).filter(
      (name) => name.endsWith(".mjs") && readFileSync(join(dirname(bundle), name), "utf8").includes("Invalid salt"),
    );
    expect(withBcrypt).toEqual([expect.stringMatching(/^chunks/)]);
  });

  test("check fails if the binding was asked for, and says which periods it has", async () => {
    const cwd = folderWith({ ...APP, "wrangler.toml": WORKER + IN_MODULES });
    expect(await check(cwd, "--", "--boot.security.rate-limit.type=binding")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('name = "LOGIN_RATE_LIMIT"'),
    });
    expect((await check(cwd, "--", "--boot.security.rate-limit.limits.login.period=1h")).stderr).toContain(
      "only the periods 10s and 1m",
    );
  });

  test("hashing asks for nodejs_compat", async () => {
    const config = `${WORKER}compatibility_date = "2026-01-01"\ncompatibility_flags = ["nodejs_als"]`;
    const { code, stderr } = await check(folderWith({ ...APP, "wrangler.toml": config }));
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining("node:crypto, which needs the compatibility flag nodejs_compat"),
    ]);

    await using app = await serve(FIXTURE, "workers", {
      compatibilityDate: "2026-01-01",
      compatibilityFlags: ["nodejs_als"],
    });
    expect((await post(app, "/hash", { password: "sesame" })).status).toBe(500);
    await expect.poll(() => app.logs.join("\n")).toContain("EB_NO_NODE_CRYPTO");
  });
});

test("check warns of counts in memory on Lambda, unless that was asked for", async () => {
  const check = (...args) => edgeboot(["check", "--target=lambda", "--", ...args], { cwd: fixture(FIXTURE) });
  expect((await check()).stderr).toContain("Each instance of the function counts");
  expect((await check("--boot.security.rate-limit.type=memory")).stderr).not.toContain("Each instance");
});

describe("with Redis", () => {
  let redis;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis?.[Symbol.asyncDispose]());

  const open = (target, env) => serve(FIXTURE, target, { env: { BOOT_DATA_REDIS_URL: redis.url, ...env } });
  const KEY = `edgeboot-rate-limit:v1:${createHash("sha256").update("shop:login:address 127.0.0.1").digest("base64url")}`;

  test("the servers share one count, in the documented format", async () => {
    await using node = await open("node");
    await using bun = await open("bun");
    await using deno = await open("deno");
    expect(await logIn(node, bun, deno, node, bun, deno)).toEqual([200, 200, 200, 429, 429, 429]);
    expect(await redis.command("GET", KEY)).toBe("6");

    await redis.command("PEXPIRE", KEY, "9900");
    expect(Number((await post(node, "/login")).headers.get("Retry-After"))).toBeLessThanOrEqual(10);
    await redis.command("PERSIST", KEY);
    expect((await post(node, "/login")).headers.get("Retry-After")).toBe("60");
    await redis.command("DEL", KEY);
    expect(await logIn(bun)).toEqual([200]);
  });

  test("through an outage a function counts in memory, and afterwards in Redis again", async () => {
    await using app = await open("lambda");
    expect(await logIn(app)).toEqual([200]);
    await redis.kill();
    expect(await logIn(app, app, app, app)).toEqual([200, 200, 200, 429]);
    expect(app.logs.join("\n")).toContain("Counting in memory meanwhile");
    await redis.start();
    await expect.poll(() => logIn(app), { timeout: 30_000 }).toEqual([200]);
    expect(await redis.command("DBSIZE")).toBe(1);
  });
});
