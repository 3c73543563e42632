import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { ScheduledTasks, scheduled, scheduling } from "edgeboot/scheduling";
import { testApplication } from "edgeboot/testing";
import { afterEach, expect, test, vi } from "vitest";
import { captureConsole, start } from "../support/app.js";

const MINUTE = 60_000;
const open = (beans, options) =>
  testApplication(application({ name: "jobs", beans, starters: [actuator, scheduling] }), {
    ...options,
  });

/** From half a minute before 04:00 UTC on a Sunday. */
const stopTheClock = () =>
  vi.useFakeTimers({ now: new Date("2027-01-03T03:59:30Z"), toFake: ["Date", "setTimeout", "clearTimeout"] });
afterEach(() => vi.useRealTimers());

test("runs of one job do not overlap, and a failing job stops neither itself nor another", async () => {
  stopTheClock();
  const lines = captureConsole();
  const finish = Promise.withResolvers();
  const runs = {
    slow: vi.fn(() => finish.promise),
    failing: vi.fn(() => Promise.reject(new Error("No"))),
    other: vi.fn(),
  };
  await using _ = await open(Object.entries(runs).map(([name, run]) => scheduled(name, { cron: "* * * * *", run })));
  const counts = () => Object.values(runs).map((run) => run.mock.calls.length);
  await vi.advanceTimersByTimeAsync(3 * MINUTE);
  expect(counts()).toEqual([1, 3, 3]);
  finish.resolve();
  await vi.advanceTimersByTimeAsync(MINUTE);
  expect(counts()).toEqual([2, 4, 4]);
  expect(lines.filter((line) => line.includes('"slow" is still running'))).toHaveLength(2);
  expect(lines.filter((line) => line.includes('"failing" failed'))).toHaveLength(4);
});

test("a run that is asked for waits for its turn, and closing waits for both and leaves no timer", async () => {
  stopTheClock();
  const finish = Promise.withResolvers();
  const events = [];
  const run = async () => {
    events.push("began");
    await finish.promise;
    events.push("ended");
  };
  const app = await open([scheduled("job", { cron: "0 4 * * *", run })]);
  await vi.advanceTimersByTimeAsync(MINUTE);
  const asked = (await app.get(ScheduledTasks)).run("job");
  const closed = app.close().then(() => events.push("closed"));
  await vi.advanceTimersByTimeAsync(1000);
  finish.resolve();
  await Promise.all([asked, closed]);
  expect(events).toEqual(["began", "ended", "began", "ended", "closed"]);
  expect(vi.getTimerCount()).toBe(0);
});

test.for([{ cron: "-" }, { "boot.scheduling.enabled": false }])(
  "with %j a job runs only when asked to, and needs no package",
  async (properties) => {
    stopTheClock();
    const run = vi.fn();
    await using app = await open([scheduled("job", { cron: "${cron:* * * * *}", run })], {
      properties,
    });
    await vi.advanceTimersByTimeAsync(2 * MINUTE);
    expect(run).not.toHaveBeenCalled();
    const tasks = await app.get(ScheduledTasks);
    await tasks.run("job");
    expect(run).toHaveBeenCalledOnce();
    await expect(tasks.run("other")).rejects.toMatchObject({ code: "EB_JOB_UNKNOWN" });
  },
);

test.for([
  // Berlin's clocks go forward on 28 March 2027.
  [{ cron: "0 0 9 * * *", zone: "Europe/Berlin" }, "2027-03-27", 2, ["2027-03-27T08:00", "2027-03-28T07:00"]],
  [{ cron: "0 0 0 13 * FRI" }, "2027-08-05", 10, ["2027-08-13T00:00"]],
  [{ cron: "0 0 13 * FRI" }, "2027-08-05", 10, ["2027-08-06T00:00", "2027-08-13T00:00"]],
])("%j fires when it should", async ([schedule, from, days, expected]) => {
  vi.useFakeTimers({ now: new Date(`${from}T00:00:30Z`), toFake: ["Date", "setTimeout", "clearTimeout"] });
  const times = [];
  const run = () => times.push(new Date().toISOString().slice(0, 16));
  await using _ = await open([scheduled("job", { ...schedule, run })]);
  for (let hour = 0; hour < days * 24; hour++) {
    vi.advanceTimersByTime(59 * MINUTE);
    await vi.advanceTimersByTimeAsync(MINUTE);
  }
  expect(times).toEqual(expected);
});

test("a job brings its starter along", async () => {
  const context = await start({ beans: [scheduled("job", { cron: "@daily", run() {} })] });
  expect((await context.get(ScheduledTasks)).list()).toMatchObject([{ name: "job", enabled: true }]);
});

test.for([
  [undefined, 0, undefined],
  ["unrestricted", 1, { time: expect.any(String), status: "SUCCESS" }],
])("with access %s, posting to the endpoint runs a job %i times", async ([access, times, lastExecution]) => {
  const token = "a-token-that-is-long-enough-to-be-taken";
  const run = vi.fn();
  await using app = await open([scheduled("job", { cron: "0 0 29 2 *", run })], {
    properties: {
      "management.endpoints.web.exposure.include": "scheduledtasks",
      "management.endpoint.scheduledtasks.access": access,
      "management.security.token": token,
    },
  });
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  await app.fetch("/actuator/scheduledtasks/job", { method: "POST", headers });
  expect(run).toHaveBeenCalledTimes(times);
  expect(await (await app.fetch("/actuator/scheduledtasks", { headers })).json()).toEqual({
    cron: [{ runnable: { target: "job" }, expression: "0 0 29 2 *", enabled: true, lastExecution }],
  });
});
