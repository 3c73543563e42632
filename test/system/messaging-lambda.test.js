import { application } from "edgeboot";
import { lambda as toLambda } from "edgeboot/lambda";
import { consumer, messaging } from "edgeboot/messaging";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { sqsEvent, startSqs } from "../starters/messaging/sqs.js";
import { handled, idsOf, messagingSuite, send } from "../starters/messaging/suite.js";
import { startLambda } from "../support/lambda.js";
import { build, fixture } from "../support/project.js";

let bundle;
beforeAll(async () => {
  bundle = await build(fixture("starters-messaging"), "lambda");
});

messagingSuite("SQS on Lambda", async () => {
  const sqs = await startSqs(["orders", "notes"]);
  const lambda = await startLambda(bundle, "function-url", { env: sqs.env });
  const disconnect = sqs.trigger(lambda);
  const close = async () => {
    await disconnect();
    await Promise.all([lambda, sqs].map((part) => part[Symbol.asyncDispose]()));
  };
  return { ...sqs, ...lambda, [Symbol.asyncDispose]: close };
});

/** A batch whose messages' ids are their places in it. */
const batchOf = (queue, ...bodies) =>
  sqsEvent(
    `arn:aws:sqs:eu-west-1:123456789012:${queue}`,
    bodies.map((Body, index) => ({ MessageId: `m${index}`, Body })),
  );
const failuresOf = ({ batchItemFailures }) => batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);

describe("with FIFO queues", () => {
  let sqs;
  let lambda;
  beforeAll(async () => {
    sqs = await startSqs(["orders.fifo", "notes"]);
    lambda = await startLambda(bundle, "function-url", { env: sqs.env });
  });
  afterAll(() => Promise.all([lambda, sqs].map((part) => part?.[Symbol.asyncDispose]())));

  test("a standard batch reports just the messages that failed", async () => {
    const batch = batchOf("orders", '{"id":"s0"}', '{"id":"s1","failures":1}', "secret text", '{"id":"s3"}');
    expect(failuresOf(await lambda.invoke(batch))).toEqual(["m1", "m2"]);
    expect(idsOf(await handled(lambda, "orders", "s"))).toEqual(["s0", "s3"]);
    expect(lambda.logs.join()).not.toContain("secret text");
  });

  test("a FIFO batch stops at its first failure", async () => {
    const batch = batchOf("orders.fifo", '{"id":"f0"}', '{"id":"f1","failures":1}', '{"id":"f2"}');
    expect(failuresOf(await lambda.invoke(batch))).toEqual(["m1", "m2"]);
    expect(idsOf(await handled(lambda, "orders", "f"))).toEqual(["f0"]);
  });

  test("a FIFO failure holds back only its own group", async () => {
    const batch = batchOf("orders.fifo", '{"id":"g0","failures":1}', '{"id":"g1"}', '{"id":"g2"}', '{"id":"g3"}');
    for (const [index, group] of [..."abac"].entries()) batch.Records[index].attributes = { MessageGroupId: group };
    expect(failuresOf(await lambda.invoke(batch))).toEqual(["m0", "m2"]);
    expect(idsOf(await handled(lambda, "orders", "g"))).toEqual(["g1", "g3"]);
  });

  test("a key is the group", async () => {
    await send(lambda, "orders", [{ id: "a" }], { key: "bob" });
    expect(await sqs.drain("orders.fifo")).toMatchObject([{ Attributes: { MessageGroupId: "bob" } }]);
  });

  test("a batch from a queue with no consumer fails whole", async () => {
    await expect(lambda.invoke(batchOf("old-orders", "{}"))).rejects.toThrow("No bean handles");
  });

  test("what is stored is the body's JSON, in order, and equal bodies are two messages", async () => {
    await send(lambda, "orders", [{ id: "a" }, { id: "a" }, { id: "b" }], { group: "ann" });
    const stored = (await sqs.drain("orders.fifo")).map(({ Body, Attributes }) => [Attributes.MessageGroupId, Body]);
    expect(stored).toEqual(['{"id":"a"}', '{"id":"a"}', '{"id":"b"}'].map((body) => ["ann", body]));
  });

  test("a delay is refused", async () => {
    expect((await send(lambda, "orders", [{ id: "a" }], { delay: 1000 })).code).toBe("EB_MESSAGE_INVALID");
  });

  test("health asks each queue", async () => {
    const { components } = await lambda.json("/actuator/health");
    expect(components.messaging).toEqual({ status: "UP", details: { transport: "sqs", queues: ["orders", "notes"] } });
  });
});

test("for a trigger that reads no list of failures, a failure fails the batch", async () => {
  await using sqs = await startSqs([]);
  const env = { ...sqs.env, BOOT_MESSAGING_SQS_REPORT_BATCH_ITEM_FAILURES: "false" };
  await using lambda = await startLambda(bundle, "function-url", { env });
  await expect(lambda.invoke(batchOf("orders", '{"id":"a"}', "{}"))).rejects.toThrow("all of it comes again");
  expect(await send(lambda, "notes", [1])).toEqual({
    code: "EB_SQS_FAILED",
    message: expect.stringContaining('GetQueueUrl on the SQS queue "notes" failed: 400'),
  });
});

test.for([
  ["stops before the timeout", { seconds: 4 }, ["m7", "m8", "m9"], 28],
  ["handles them side by side if it may", { seconds: 4, concurrency: 5 }, [], 8],
  ["reports the one in hand if that hangs", { seconds: 1, hangs: 8 }, ["m8", "m9"], 29],
])("with ten slow messages, a function of 30 s %s", async ([, { seconds, concurrency, hangs }, failures, took]) => {
  const handle = ({ body }) => new Promise((resolve) => body !== hangs && setTimeout(resolve, seconds * 1000));
  const beans = [consumer("slow", { queue: "orders", concurrency, handle })];
  const handler = toLambda(application({ name: "shop", beans, starters: [messaging] }));
  // So that all is loaded before the clock stops.
  await handler(batchOf("orders", "not JSON"));
  vi.useFakeTimers({ now: 0, toFake: ["Date", "setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const context = { getRemainingTimeInMillis: () => 30_000 - Date.now() };
  const ended = handler(batchOf("orders", ..."0123456789"), context).then((result) => [failuresOf(result), Date.now()]);
  await vi.waitUntil(() => vi.getTimerCount() > 0, { interval: 0 });
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await ended).toEqual([failures, took * 1000]);
});
