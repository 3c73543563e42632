import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { consumer, messaging, sender } from "edgeboot/messaging";
import { testApplication } from "edgeboot/testing";
import * as fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { messagingSuite, PATIENCE, send } from "../starters/messaging/suite.js";
import { serve } from "../starters/serve.js";
import { sleep } from "../support/app.js";
import { SERVERS } from "../support/servers.js";
import { startKafka } from "./support/kafka.js";

for (const target of SERVERS) {
  const open = async () => {
    const kafka = await startKafka({ orders: 3, notes: 3, "orders-dlt": 1 });
    const app = await serve("starters-messaging", target, { env: kafka.env });
    return {
      ...app,
      produce: kafka.produce,
      deadLetters: async () => (await kafka.read("orders-dlt")).map(({ payload }) => payload),
      [Symbol.asyncDispose]: () => Promise.all([app, kafka].map((part) => part[Symbol.asyncDispose]())),
    };
  };
  messagingSuite(`Kafka from ${target}`, open, { partitioned: true });
}

/** A handler that remembers its messages. A mock's would be cleared by the tests that run beside it. */
function recording(then = () => {}) {
  const seen = [];
  return Object.assign((message) => seen.push(message) && then(message), { seen });
}

describe.concurrent("beside kcat", () => {
  let kafka;
  beforeAll(async () => {
    kafka = await startKafka({ ours: 6, theirs: 6, single: 1, stuck: 1, "stuck-dlt": 1, slow: 1, lanes: 2, busy: 2 });
  });
  afterAll(() => kafka?.[Symbol.asyncDispose]());

  /** An application whose group has the topic's name. Without `options` it only sends. */
  async function open(topic, options, properties) {
    const own = sender(topic);
    const beans = [own, ...(options ? [consumer("reader", { queue: topic, ...options })] : [])];
    const app = await testApplication(application({ name: topic, beans, starters: [actuator, messaging] }), {
      env: kafka.env,
      properties: { "management.endpoint.health.show-details": "always", ...properties },
    });
    const health = async () => (await (await app.fetch("/actuator/health")).json()).components.messaging;
    return { ...(await app.get(own)), health, [Symbol.asyncDispose]: () => app.close() };
  }
  const EARLIEST = { "spring.kafka.consumer.auto-offset-reset": "earliest" };
  const bodiesOf = (handle) => handle.seen.map(({ body }) => body);

  test("a key goes to the partition that Java's partitioner, as librdkafka has it, would choose", async () => {
    const samples = await fc.sample(fc.string({ unit: "grapheme", minLength: 1 }), { numRuns: 200 });
    const keys = [...new Set(samples.map((key) => key.replace(/[\t\n]/g, "-")))];
    await using app = await open("ours");
    await app.sendAll(keys, { keyOf: (key) => key });
    await kafka.produce("theirs", keys.map((key) => `${key}\t1`).join("\n"), "-K", "\t");
    const placesIn = async (topic) => new Map((await kafka.read(topic)).map(({ key, partition }) => [key, partition]));
    const ours = await placesIn("ours");
    expect(ours).toEqual(await placesIn("theirs"));
    expect([ours.size, new Set(ours.values()).size]).toEqual([keys.length, 6]);
  });

  test("what is stored is the body's JSON, the key and the headers, in the order of the calls", async () => {
    await using app = await open("single", undefined, { "spring.kafka.producer.compression-type": "gzip" });
    await Promise.all([
      app.send({ a: 1 }, { key: "é", headers: { trace: "ü" } }),
      app.send(null, { key: "" }),
      app.send("text"),
    ]);
    expect((await kafka.read("single")).map(({ key, payload, headers }) => [key, payload, headers])).toEqual([
      ["é", '{"a":1}', ["trace", "ü"]],
      ["", null, undefined],
      [null, '"text"', undefined],
    ]);
  });

  test.for(["gzip", "snappy", "lz4", "zstd"])(
    "a consumer sees kcat's key, headers and tombstone through %s",
    async (codec) => {
      const [topic, handle] = [`shop.orders.${codec}`, recording()];
      const long = JSON.stringify("x".repeat(500));
      await kafka.produce(topic, `k:${long}\nk:`, "-K:", "-Z", "-p", "2", "-H", "__proto__=é", "-z", codec);
      await using app = await open(topic, { handle }, EARLIEST);
      await vi.waitUntil(() => handle.seen.length === 2, PATIENCE);
      const facts = { queue: topic, key: "k", headers: { ["__proto__"]: "é" }, partition: 2, attempts: 1 };
      expect(handle.seen).toEqual([
        { ...facts, body: "x".repeat(500), offset: 0, id: `${topic}-2@0`, timestamp: expect.any(Date) },
        { ...facts, body: null, offset: 1, id: `${topic}-2@1`, timestamp: expect.any(Date) },
      ]);
      expect(await app.health()).toMatchObject({
        status: "UP",
        details: { transport: "kafka", brokers: 3, group: topic },
      });
    },
  );

  test("with the String serializers text is text, and a new group begins where the topic ended at the start", async () => {
    const handle = recording();
    await kafka.produce("strings", "too early");
    await using app = await open(
      "strings",
      { handle },
      {
        "spring.kafka.producer.value-serializer": "org.apache.kafka.common.serialization.StringSerializer",
        "spring.kafka.consumer.value-deserializer": "org.apache.kafka.common.serialization.StringDeserializer",
      },
    );
    await app.sendAll(["plain", "123", { a: 1 }], { key: "k" });
    await vi.waitUntil(() => handle.seen.length >= 3, PATIENCE);
    expect(bodiesOf(handle)).toEqual(["plain", "123", { a: 1 }]);
    expect((await kafka.read("strings")).map(({ payload }) => payload)).toContain("plain");
  });

  test("a message stays in its partition while the dead-letter topic is refused, and then moves whole", async ({
    expect,
  }) => {
    const TOPIC_AUTHORIZATION_FAILED = 29;
    await kafka.call("topic_set_error", "stuck-dlt", TOPIC_AUTHORIZATION_FAILED);
    await kafka.produce("stuck", "k:<xml>\nk:2", "-K:", "-H", "twice=1", "-H", "twice=2");
    const handle = recording();
    await using app = await open("stuck", { handle }, EARLIEST);
    await expect
      .poll(app.health, { ...PATIENCE, interval: 500 })
      .toMatchObject({ status: "DOWN", details: { problems: [expect.stringContaining("stuck-dlt")] } });
    expect(handle.seen).toEqual([]);
    await kafka.call("topic_set_error", "stuck-dlt", 0);
    await expect.poll(() => bodiesOf(handle), PATIENCE).toEqual([2]);
    const added = { version: "1", topic: "stuck", partition: "0", offset: "0", group: "stuck", attempts: "3" };
    const headers = Object.entries(added).flatMap(([name, value]) => [`dlt-${name}`, value]);
    expect(await kafka.read("stuck-dlt")).toMatchObject([
      {
        key: "k",
        payload: "<xml>",
        headers: ["twice", "1", "twice", "2", ...headers, "dlt-error", expect.stringContaining("is not JSON")],
      },
    ]);
    expect((await app.health()).status).toBe("UP");
  });

  test("closing finishes the message in hand, and commits it and no later one", async () => {
    await kafka.produce("slow", "1\n2\n3");
    const finish = Promise.withResolvers();
    const handle = recording(({ body }) => body === 2 && finish.promise);
    const app = await open("slow", { handle }, EARLIEST);
    await vi.waitUntil(() => handle.seen.length === 2, PATIENCE);
    const closing = app[Symbol.asyncDispose]();
    expect(await Promise.race([closing, sleep(1200).then(() => "open")])).toBe("open");
    finish.resolve();
    await closing;
    expect(bodiesOf(handle)).toEqual([1, 2]);
    await using _ = await open("slow", { handle }, EARLIEST);
    await vi.waitUntil(() => handle.seen.length >= 3, PATIENCE);
    expect(bodiesOf(handle)).toEqual([1, 2, 3]);
  });

  test("a partition that waits to retry holds up no other", async () => {
    const handle = recording(({ partition }) => partition === 0 && Promise.reject(new Error("No")));
    await kafka.produce("lanes", '"failing"\n"behind"', "-p", "0");
    await using _ = await open("lanes", { handle }, { ...EARLIEST, "boot.messaging.kafka.backoff": "1h" });
    await vi.waitUntil(() => handle.seen.length === 1, PATIENCE);
    await kafka.produce("lanes", '"other"', "-p", "1");
    await vi.waitUntil(() => handle.seen.length === 2, PATIENCE);
    expect(bodiesOf(handle)).toEqual(["failing", "other"]);
  });

  test.for([
    [undefined, 1],
    [3, 3],
  ])("with concurrency %s, %i partitions are in hand at once", async ([concurrency, expected]) => {
    const inHand = [];
    let count = 0;
    const handle = async () => {
      inHand.push(++count);
      await sleep(500);
      count--;
    };
    const properties = { ...EARLIEST, "spring.kafka.consumer.group-id": `wide-${expected}` };
    await using app = await open(`wide${expected}`, { concurrency, handle }, properties);
    await app.sendAll([1, 2, 3, 4, 5, 6, 7, 8]);
    await vi.waitUntil(() => inHand.length === 8, PATIENCE);
    expect(Math.max(...inHand)).toBe(expected);
  });

  test("a group whose offset has expired goes on at the earliest that is left", async () => {
    const handle = recording();
    await kafka.produce("expiring", "0", "-p", "0");
    {
      await using _ = await open("expiring", { handle }, EARLIEST);
      await vi.waitUntil(() => handle.seen.length === 1, PATIENCE);
    }
    // The mock keeps 5 MB of a partition.
    await kafka.produce(
      "expiring",
      Array(80)
        .fill(`"${"x".repeat(100_000)}"`)
        .join("\n"),
      "-p",
      "0",
    );
    await using _ = await open("expiring", { handle }, EARLIEST);
    await vi.waitUntil(() => handle.seen.at(-1).offset === 80, PATIENCE);
    const [, earliest, ...rest] = handle.seen.map(({ offset }) => offset);
    expect([earliest > 1, rest.length]).toEqual([true, 80 - earliest]);
  });

  test("a partition is followed to its new leader", async () => {
    const handle = recording();
    await using app = await open("busy", { handle });
    for (const leader of [1, 2, 3]) {
      for (const partition of [0, 1]) await kafka.call("partition_set_leader", "busy", partition, leader);
      await app.send(leader, { key: "k" });
      await vi.waitUntil(() => handle.seen.length >= leader, PATIENCE);
    }
    expect(bodiesOf(handle)).toEqual([1, 2, 3]);
  });

  test("a function on Lambda sends", async () => {
    await using lambda = await serve("starters-messaging", "lambda", { env: kafka.env });
    expect(await send(lambda, "notes", [{ a: 1 }], { key: "k" })).toEqual({});
    expect(await kafka.read("notes")).toMatchObject([{ key: "k", payload: '{"a":1}' }]);
    expect((await lambda.json("/actuator/health")).components.messaging.status).toBe("UP");
  });
});

test("an application starts while Kafka is away, says so, and catches up", async () => {
  await using kafka = await startKafka({ orders: 1, notes: 1 });
  await kafka.goDown();
  const env = { ...kafka.env, SPRING_KAFKA_CONSUMER_AUTO_OFFSET_RESET: "earliest", SPRING_KAFKA_PRODUCER_RETRIES: "1" };
  await using app = await serve("starters-messaging", "node", { env });
  await app.logged(/Joining the Kafka group .*shop.* failed/);
  expect((await app.json("/actuator/health")).components.messaging.status).toBe("DOWN");
  expect(await send(app, "notes", [1])).toMatchObject({ code: "EB_KAFKA_FAILED" });
  await kafka.comeBack();
  expect(await send(app, "notes", [2])).toEqual({});
  await expect.poll(() => app.json("/handled"), PATIENCE).toMatchObject([{ body: 2 }]);
  await kafka.goDown();
  app.signal("SIGTERM");
  expect(await Promise.race([app.exited.then(() => "ended"), sleep(15_000)])).toBe("ended");
});
