import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import { bundleOf } from "../starters/serve.js";
import { sleep } from "../support/app.js";
import { folderWith } from "../support/project.js";
import { startProcess } from "../support/servers.js";
import { startKafka } from "./support/kafka.js";

const PATIENCE = { timeout: 90_000, interval: 100 };
const DOOMED = 99;

async function startGroup(partitions) {
  const bundle = await bundleOf("starters-messaging/journal", "node");
  const kafka = await startKafka({ events: partitions, "events-dlt": 1 }, { latency: 80 });
  const JOURNAL = join(folderWith({ journal: "" }), "journal");
  const env = { ...kafka.env, JOURNAL, SPRING_KAFKA_CONSUMER_AUTO_OFFSET_RESET: "earliest" };
  return {
    ...kafka,
    join: (INSTANCE) => startProcess("node", bundle, { env: { ...env, INSTANCE } }),
    // The last line may be half written.
    journal: () =>
      readFileSync(JOURNAL, "utf8")
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}

test("of 10,000 messages each is handled or dead-lettered, in its key's order, through every kind of fault", async () => {
  const fates = fc.oneof(
    { weight: 960, arbitrary: fc.constant(0) },
    { weight: 35, arbitrary: fc.constantFrom(1, 2) },
    { weight: 5, arbitrary: fc.constant(DOOMED) },
  );
  const samples = await fc.sample(fc.tuple(fc.nat(49), fates), { numRuns: 10_000 });
  const events = samples.map(([key, failures], number) => ({ key: `k${key}`, number, failures }));
  await using group = await startGroup(6);
  const handledBy = (instance) => group.journal().filter((line) => line.instance === instance).length;
  let produced = 0;
  /** Sends the next fifth, and waits until `instance` is in the middle of work. */
  async function keepBusy(instance) {
    const before = handledBy(instance);
    const lines = events.slice(produced, produced + 2000).map(({ key, ...body }) => `${key}:${JSON.stringify(body)}`);
    produced += lines.length;
    await group.produce("events", lines.join("\n"), "-K:");
    await vi.waitUntil(() => handledBy(instance) > before + 200, PATIENCE);
  }

  await using first = group.join("first");
  await keepBusy("first");
  await group.goDown();
  await sleep(7000);
  await group.comeBack();
  await keepBusy("first");
  await using second = group.join("second");
  await keepBusy("first");
  await second.logged(/Joined .* with events/);
  await keepBusy("second");
  await keepBusy("first");
  first.signal("SIGKILL");

  const sound = events.filter(({ failures }) => failures !== DOOMED);
  await expect.poll(() => new Set(group.journal().map(({ number }) => number)).size, PATIENCE).toBe(sound.length);
  const doomed = events.filter(({ failures }) => failures === DOOMED).map(({ number }) => number);
  const deadLetters = async () =>
    new Set((await group.read("events-dlt")).map(({ payload }) => JSON.parse(payload).number));
  await expect.poll(deadLetters, PATIENCE).toEqual(new Set(doomed));

  // A fault may send a key back, and never forward: each message follows its predecessor, or repeats an earlier one.
  const wanted = Map.groupBy(sound, ({ key }) => key);
  for (const [key, lines] of Map.groupBy(group.journal(), ({ key }) => key)) {
    expect([...new Set(lines.map(({ number }) => number))]).toEqual(wanted.get(key).map(({ number }) => number));
  }
  expect(doomed.length).toBeGreaterThan(10);
  expect(first.logs.join()).toContain("EB_KAFKA_FAILED");
});

test("a rebalance finishes the message in hand", async () => {
  await using group = await startGroup(2);
  const numbers = [0, 1, 2, 3];
  await group.produce("events", numbers.map((number) => JSON.stringify({ number, takes: 2500 })).join("\n"), "-p", "1");
  await using first = group.join("first");
  await vi.waitUntil(() => group.journal().length > 0, PATIENCE);
  await using second = group.join("second");
  await Promise.all([first, second].map((member) => member.logged(/Joined .* with events-\d"/)));
  await vi.waitUntil(() => group.journal().some(({ number }) => number === 3), PATIENCE);
  // The mock refuses a commit during a rebalance, so a message may come again. Two are never in hand at once.
  const steps = group.journal().map(({ instance, began, number }) => `${instance} ${began ?? number}`);
  const half = (side) => steps.filter((_, index) => index % 2 === side);
  expect(half(1)).toEqual(half(0));
});
