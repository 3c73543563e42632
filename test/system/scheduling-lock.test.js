import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { bundleOf } from "../starters/serve.js";
import { folderWith } from "../support/project.js";
import { startProcess } from "../support/servers.js";
import { startPostgres } from "./support/postgres.js";
import { startRedis } from "./support/redis.js";

const PATIENCE = { timeout: 45_000, interval: 20 };

/** Makes a minute pass in three seconds, alike in every process. */
const HURRIED = `
  const [Real, realTimeout, origin] = [Date, setTimeout, Number(process.env.ORIGIN)];
  const now = () => origin + (Real.now() - origin) * 20;
  globalThis.Date = class extends Real {
    static now = now;
    constructor(...parts) {
      super(...(parts.length ? parts : [now()]));
    }
  };
  globalThis.setTimeout = (run, delay, ...values) => realTimeout(run, delay / 20, ...values);
  await import("./index.mjs");`;

/** Runs three instances for six minutes of theirs, and kills the one that has the third tick in hand. */
async function expectEachTickOnce(settings) {
  const entry = join(dirname(await bundleOf("starters-scheduling/locked", "node")), "hurried.mjs");
  writeFileSync(entry, HURRIED);
  const JOURNAL = join(folderWith({ journal: "" }), "journal");
  const env = {
    ...settings,
    JOURNAL,
    ORIGIN: String(Date.now()),
    BOOT_SCHEDULING_LOCK_LEASE: "20s",
    BOOT_MAIN_STARTUP_TIMEOUT: "1h",
    BOOT_DATASOURCE_CONNECTION_TIMEOUT: "1h",
  };
  const start = (INSTANCE) => startProcess("node", entry, { env: { ...env, INSTANCE } });
  await using a = start("a");
  await using b = start("b");
  await using c = start("c");
  await Promise.all([a, b, c].map((instance) => instance.logged(/Started jobs/)));
  const lines = (step) =>
    readFileSync(JOURNAL, "utf8")
      .split("\n")
      .map((line) => line.split(" "))
      .filter((words) => words[2] === step);

  const count = lines("began").length + 3;
  await vi.waitUntil(() => lines("began").length === count, PATIENCE);
  const [cutShort, holder] = lines("began").at(-1);
  ({ a, b, c })[holder].signal("SIGKILL");
  await vi.waitUntil(() => lines("ended").length >= count + 3, PATIENCE);

  const ended = lines("ended").map(([minute]) => Number(minute));
  expect(ended).toEqual(ended.map((_, index) => ended[0] + index));
  const began = lines("began")
    .map(([minute]) => Number(minute))
    .filter((minute) => minute <= ended.at(-1));
  expect(began).toEqual([...ended, Number(cutShort)].sort());
  expect([a, b, c].flatMap(({ logs }) => logs).filter((line) => /WARN|ERROR/.test(line))).toEqual([
    expect.stringContaining("is taken over"),
  ]);
}

test("three instances on one PostgreSQL run each tick once while one of them is killed", async () => {
  await using postgres = await startPostgres();
  const url = await postgres.createDatabase();
  await expectEachTickOnce({ BOOT_SCHEDULING_LOCK_TYPE: "sql", BOOT_DATASOURCE_URL: url });
  expect(await postgres.query(url, "select * from edgeboot_job_locks")).toEqual([
    {
      name: "jobs:report",
      version: 1,
      holder: expect.stringMatching(/^[\da-f-]{36}$/),
      held_until: expect.stringMatching(/^\d+$/),
      done_until: expect.stringMatching(/^\d{13}$/),
    },
  ]);
});

test("so do three on one Redis, in cluster mode too", async () => {
  await using redis = await startRedis({ cluster: true });
  await expectEachTickOnce({
    BOOT_SCHEDULING_LOCK_TYPE: "redis",
    BOOT_DATA_REDIS_URL: redis.url,
    BOOT_AUTOCONFIGURE_EXCLUDE: "sql",
  });
  const fields = await redis.command(
    "HMGET",
    "edgeboot-job-lock:jobs:report",
    "version",
    "holder",
    "held_until",
    "done_until",
  );
  expect(fields.join(" ")).toMatch(/^1 [\da-f-]{36} \d+ \d{13}$/);
});
