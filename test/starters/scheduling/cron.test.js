import { Cron } from "croner";
import { scheduled, scheduling } from "edgeboot/scheduling";
import { contextRunner } from "edgeboot/testing";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { workerHandlers } from "../../../lib/src/cli/check/starter-needs.js";
import { formatCron, parseCron } from "../../../lib/src/starters/scheduling/cron.js";

/** What the job asks of the platform. */
async function triggerOn(platform, cron, zone) {
  await using app = await contextRunner(scheduling).run({
    platform,
    beans: [scheduled("job", { cron, zone, run() {} })],
  });
  const [{ trigger }] = workerHandlers(app.context);
  return [trigger.cron ?? trigger.schedule, trigger.timeZone].filter(Boolean).join(" in ");
}

test.for([
  ["0 4 * * 0", "0 4 * * SUN", "cron(0 4 ? * SUN *)"],
  ["0 4 * * 7", "0 4 * * SUN", "cron(0 4 ? * SUN *)"],
  ["30 8 * * 1-5", "30 8 * * MON-FRI", "cron(30 8 ? * MON-FRI *)"],
  ["0 0 * * fri-sun", "0 0 * * SUN,FRI,SAT", "cron(0 0 ? * SUN,FRI,SAT *)"],
  ["0 0 * * */2", "0 0 * * SUN,TUE,THU,SAT", "cron(0 0 ? * SUN,TUE,THU,SAT *)"],
  ["0 0 * * 5L", "0 0 * * 6L", "cron(0 0 ? * 6L *)"],
  ["0 0 ? * mon#2", "0 0 * * 2#2", "cron(0 0 ? * 2#2 *)"],
  ["*/15 * * * *", "*/15 * * * *", "cron(*/15 * * * ? *)"],
  [" 05\t9-17/4  1,15 jan-mar * ", "5 9,13,17 1,15 JAN-MAR *", "cron(5 9,13,17 1,15 JAN-MAR ? *)"],
  ["0 0 L * *", "0 0 L * *", "cron(0 0 L * ? *)"],
  ["0 30 8 ? * MON-FRI", "30 8 * * MON-FRI", "cron(30 8 ? * MON-FRI *)"],
  ["0 0 0 * * */2", "0 0 * * SUN,MON,WED,FRI", "cron(0 0 ? * SUN,MON,WED,FRI *)"],
  ["0 0 */31 */12 *", "0 0 1 1 *", "cron(0 0 */31 */12 ? *)"],
  ["0 0 */30 */11 *", "0 0 */30 */11 *", "cron(0 0 */30 */11 ? *)"],
  ["@weekly", "0 0 * * SUN", "cron(0 0 ? * SUN *)"],
])("%j is %j on Workers and %j on Lambda", async ([cron, workers, lambda]) => {
  expect([await triggerOn("workers", cron), await triggerOn("lambda", cron)]).toEqual([workers, lambda]);
});

test.for([
  ["30 0 4 * * *", "the seconds, is not 0"],
  ["*/5 * * * * *", "the seconds, is not 0"],
  ["0 4 * * ? *", "month"],
  ["0 0 4 * * * *", "7 fields"],
  ["0 0 0 30 2 MON", "never comes"],
  ["", "one field"],
  ["@reboot", "one field"],
  ["60 * * * *", "minute 60 is not from 0 to 59"],
  ["0 0 0 * *", "day of the month 0"],
  ["0 0 * * 8", "weekday 8"],
  ["0 0 * * MONDAY", "weekday MONDAY"],
  ["0 22-2 * * *", "runs backwards"],
  ["*/0 * * * *", "step 0"],
  ["*/90 * * * *", "step 90"],
  ["1,,2 * * * *", "not a value"],
  ["0 0 15W * *", "15W"],
  ["0 0 30 2 *", "never comes"],
])("%j is refused", async ([cron, problem]) => {
  await expect(triggerOn("node", cron)).rejects.toMatchObject({
    code: "EB_CRON_INVALID",
    description: expect.stringContaining(problem),
  });
});

test("a zone goes to EventBridge, and UTC by any name is none", async () => {
  expect(await triggerOn("lambda", "0 4 * * *", "${zone:europe/berlin}")).toBe("cron(0 4 * * ? *) in Europe/Berlin");
  for (const zone of ["UTC", "Etc/UTC", "GMT", "${zone:}"]) {
    expect(await triggerOn("workers", "0 4 * * *", zone)).toBe("0 4 * * *");
  }
});

test.for([
  ["workers", "0 4 * * *", "Europe/Berlin", "EB_CRON_UNSUPPORTED"],
  ["workers", "0 0 4 13 * FRI", undefined, "EB_CRON_UNSUPPORTED"],
  ["lambda", "0 0 4 13 * FRI", undefined, "EB_CRON_UNSUPPORTED"],
  ["workers", "60 4 * * *", undefined, "EB_CRON_INVALID"],
  ["node", "0 4 * * *", "Mars/Olympus", "EB_CRON_INVALID"],
  ["node", "0 4 * * *", "+01:00", "EB_CRON_INVALID"],
])("on %s, %j in %s fails the start with %s", async ([platform, cron, zone, code]) => {
  await expect(triggerOn(platform, cron, zone)).rejects.toMatchObject({ code });
});

test("a translation fires when the original does, as croner reads both numberings", async () => {
  const field = (min, max) => {
    const value = fc.integer({ min, max });
    const range = fc.tuple(value, value).map((ends) => ends.sort((a, b) => a - b).join("-"));
    const stepped = fc
      .tuple(fc.oneof(range, fc.constant("*")), fc.integer({ min: 2, max: 5 }))
      .map((parts) => parts.join("/"));
    return fc.array(fc.oneof(value, range, stepped), { minLength: 1, maxLength: 3 }).map(String);
  };
  const ordinal = fc
    .tuple(fc.integer({ min: 0, max: 6 }), fc.constantFrom("L", "#1", "#4"))
    .map((parts) => parts.join(""));
  const any = (...others) => fc.oneof(fc.constant("*"), ...others);
  const fields = fc.tuple(field(0, 59), field(0, 23), any(field(1, 28)), any(field(1, 12)), any(field(0, 6), ordinal));
  const runsOf = (pattern, options) =>
    new Cron(pattern, { utcOffset: 0, ...options }).nextRuns(5, new Date("2027-01-01Z"));
  await fc.assert(
    fc.property(fields, (parts) => {
      const original = parts.join(" ");
      const cron = parseCron(original, "job");
      expect(runsOf(formatCron(cron, 0))).toEqual(runsOf(original));
      expect(runsOf(formatCron(cron, 1), { alternativeWeekdays: true })).toEqual(runsOf(original));
    }),
    { numRuns: 200 },
  );
});
