import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { bundleOf, serve } from "../starters/serve.js";
import { edgeboot, fixture, folderWith } from "../support/project.js";
import { SERVERS, startProcess } from "../support/servers.js";

const FIXTURE = "starters-scheduling";
const PATIENCE = { timeout: 15_000 };
const runsIn = ({ logs }) => logs.flatMap((line) => /ran (\w+)/.exec(line)?.[1] ?? []);

test("on Workers a trigger runs its own jobs, and one that fails stops no other but fails the invocation", async () => {
  await using app = await serve(FIXTURE, "workers");
  const worker = await app.miniflare.getWorker();
  expect((await worker.scheduled({ cron: "0 4 * * MON-FRI" })).outcome).toBe("ok");
  expect((await worker.scheduled({ cron: "0 4 * * SUN" })).outcome).toBe("exception");
  await expect.poll(() => runsIn(app), PATIENCE).toEqual(["weekdays", "weekly"]);
});

test("on Lambda each schedule of the template runs its own job, and so does a rule with a job's name", async () => {
  await using app = await serve(FIXTURE, "lambda");
  const template = parse(readFileSync(join(dirname(await bundleOf(FIXTURE, "lambda")), "template.yaml"), "utf8"));
  const { Events } = Object.values(template.Resources)[0].Properties;
  const [broken, weekly, weekdays] = Object.values(Events).map(({ Properties }) => Properties);
  expect([weekly.ScheduleExpression, weekdays.ScheduleExpression]).toEqual([
    "cron(0 4 ? * SUN *)",
    "cron(0 4 ? * MON-FRI *)",
  ]);
  await expect(app.invoke(JSON.parse(broken.Input))).rejects.toThrow("The job broke");
  await app.invoke(JSON.parse(weekdays.Input));
  const resources = ["arn:aws:events:eu-west-1:123456789012:rule/weekly"];
  await app.invoke({ source: "aws.events", "detail-type": "Scheduled Event", resources, detail: {} });
  await expect.poll(() => runsIn(app), PATIENCE).toEqual(["weekdays", "weekly"]);
});

/** Holds the clock just before 04:00 UTC on a Sunday, until a signal lets it go on. */
const NEARLY_FOUR = `
  import process from "node:process";
  const Real = Date;
  let since;
  const now = () => Real.parse("2027-01-03T03:59:59.900Z") + (since ? Real.now() - since : 0);
  globalThis.Date = class extends Real {
    static now = now;
    constructor(...parts) {
      super(...(parts.length ? parts : [now()]));
    }
  };
  process.on("SIGUSR2", () => (since = Real.now()));
  await import("./index.mjs");`;

test.for(SERVERS)("on %s a timer keeps the process alive and fires in UTC, whatever the zone", async (target) => {
  const entry = join(dirname(await bundleOf(FIXTURE, target)), "nearly-four.mjs");
  writeFileSync(entry, NEARLY_FOUR);
  await using app = startProcess(target, entry, { env: { TZ: "America/Los_Angeles" } });
  await app.logged(/Started jobs/);
  app.signal("SIGUSR2");
  await Promise.all([app.logged(/ran weekly/), app.logged(/broken.* failed/)]);
  app.signal("SIGTERM");
  await app.exited;
  expect(runsIn(app)).toEqual(["weekly"]);
});

test.for([
  ["workers", "0 4 * * 6", /"weekly" needs the Cron Trigger "0 4 \* \* SAT".*crons = /s],
  ["lambda", "0 4 1 * 6", /EB_CRON_UNSUPPORTED.*"weekly"/s],
])("edgeboot check for %s refuses %j", async ([target, cron, report]) => {
  const cwd = folderWith({ "wrangler.toml": 'name = "jobs"\ntriggers.crons = ["0 4 * * 6"]' });
  const args = ["check", "--target", target, "--root", fixture(FIXTURE), "--", `--weekly.cron=${cron}`];
  expect(await edgeboot(args, { cwd })).toMatchObject({ code: 1, output: expect.stringMatching(report) });
});

test("a server with jobs and no SQL does not bundle Kysely", async () => {
  const { sources } = JSON.parse(readFileSync(`${await bundleOf(FIXTURE, "node")}.map`, "utf8"));
  expect(sources.filter((source) => /node_modules\/(kysely|pg)\//.test(source))).toEqual([]);
});
