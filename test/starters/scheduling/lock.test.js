// On SQLite with a stopped clock. test/system/scheduling-lock.test.js has PostgreSQL, Redis and a killed process.
import { join } from "node:path";
import { application, bean } from "edgeboot";
import { scheduled } from "edgeboot/scheduling";
import { DatabasePlugin, database, sql } from "edgeboot/sql";
import { testApplication } from "edgeboot/testing";
import { CamelCasePlugin } from "kysely";
import { afterEach, expect, test, vi } from "vitest";
import { captureConsole } from "../../support/app.js";
import { folderWith } from "../../support/project.js";

const FOUR = Date.parse("2027-01-03T04:00:00Z");
afterEach(() => vi.useRealTimers());

function group(cron, run) {
  vi.useFakeTimers({ now: FOUR - 30_000, toFake: ["Date", "setTimeout", "clearTimeout"] });
  const camelCase = bean("camelCase", { provides: [DatabasePlugin], create: () => new CamelCasePlugin() });
  const jobs = application({ name: "shop", beans: [scheduled("job", { cron, run }), camelCase], starters: [sql] });
  const url = `sqlite:${join(folderWith(), "shop.db")}`;
  return () =>
    testApplication(jobs, { properties: { "boot.scheduling.lock.type": "sql", "boot.datasource.url": url } });
}

test("a run that outlasts its lease keeps the lock, and the ticks that it covers are skipped everywhere", async () => {
  const began = [];
  const run = () => new Promise((resolve) => setTimeout(resolve, began.push(Date.now() - FOUR) === 1 ? 150_000 : 1));
  const join = group("* * * * *", run);
  await using _a = await join();
  await using _b = await join();
  await vi.advanceTimersByTimeAsync(280_000);
  expect(began).toEqual([0, 180_000, 240_000]);
});

test("a lock in the documented format is honoured until its lease ends, and then taken over", async () => {
  const lines = captureConsole();
  const run = vi.fn();
  await using app = await group("0 4 * * *", run)();
  const row = { name: "shop:job", version: 1, holder: "dead", held_until: FOUR + 25_000, done_until: 0 };
  await (await app.get(database())).insertInto("edgeboot_job_locks").values(row).execute();
  await vi.advanceTimersByTimeAsync(54_000);
  expect(run).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(120_000);
  expect(run).toHaveBeenCalledOnce();
  expect(lines).toEqual([expect.stringContaining("taken over")]);
});

test("while the lock cannot be reached the job waits, and then runs", async () => {
  const lines = captureConsole();
  const run = vi.fn();
  await using app = await group("0 4 * * *", run)();
  const { schema } = await app.get(database());
  await schema.alterTable("edgeboot_job_locks").renameTo("away").execute();
  await vi.advanceTimersByTimeAsync(90_000);
  expect([run.mock.calls, lines]).toEqual([[], [expect.stringContaining("cannot be reached")]]);
  await schema.alterTable("away").renameTo("edgeboot_job_locks").execute();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(run).toHaveBeenCalledOnce();
});

test.for([
  ["sql", {}, "EB_STARTER_MISSING"],
  ["sql", { kysely: false }, "EB_JOB_LOCK_MISSING"],
  ["redis", { "@redis/client": false }, "EB_JOB_LOCK_MISSING"],
  ["redis", {}, "EB_REDIS_URL_INVALID"],
])("a %s lock that cannot be had, with %j, fails the start", async ([type, packages, code]) => {
  const jobs = application({ name: "shop", beans: [scheduled("job", { cron: "@daily", run() {} })] });
  await expect(
    testApplication(jobs, { packages, properties: { "boot.scheduling.lock.type": type } }),
  ).rejects.toMatchObject({ code });
});
