// What needs no broker. The rest is in test/system/messaging-kafka.test.js.
import { application } from "edgeboot";
import { actuator } from "edgeboot/actuator";
import { lambda, lambdaHandler } from "edgeboot/lambda";
import { consumer, messaging, sender } from "edgeboot/messaging";
import { testApplication } from "edgeboot/testing";
import { describe, expect, test } from "vitest";
import { connectionOptions } from "../../../lib/src/starters/messaging/drivers/kafka/options.js";
import { assignRanges } from "../../../lib/src/starters/messaging/drivers/kafka/range-assignor.js";
import { kafkaSettings } from "../../../lib/src/starters/messaging/drivers/kafka/settings.js";
import { edgeboot, fixture, folderWith } from "../../support/project.js";

const SERVERS = { "spring.kafka.bootstrap-servers": "127.0.0.1:1" };
const orders = sender("orders");
const open = (properties, options, beans = [orders]) =>
  testApplication(application({ name: "shop", beans, starters: [actuator, messaging] }), { properties, ...options });

describe("configuration", () => {
  const SASL = {
    "spring.kafka.security.protocol": "SASL_SSL",
    "spring.kafka.properties.sasl.mechanism": "SCRAM-SHA-512",
  };
  const JAAS = String.raw`org.apache.kafka.common.security.scram.ScramLoginModule required username='me' password="a\"b; username=c";`;

  test.for(["utf8", "utf16le"])("a PEM store in %s is read behind its byte-order mark", async (encoding) => {
    const pem = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    const folder = folderWith({ "a.pem": Buffer.from(`\ufeff${pem.replaceAll("\n", "\r\n")}`, encoding) });
    await using app = await open({
      ...SERVERS,
      "spring.kafka.security.protocol": "SSL",
      "spring.kafka.ssl.trust-store-location": `file:${folder}/a.pem`,
      "spring.kafka.ssl.key-store-location": `file:${folder}/a.pem`,
    });
    const { tls } = connectionOptions(await app.get(kafkaSettings), "producer", "shop");
    expect(tls).toEqual({ ca: pem, cert: pem, key: pem });
  });

  test("Spring's keys become the client's options, a side's own first", async () => {
    await using app = await open({
      ...SASL,
      "spring.kafka.bootstrap-servers[0]": "SASL_SSL://a.example:9093",
      "spring.kafka.bootstrap-servers[1]": "[::1]:9092",
      "spring.kafka.client-id": "till",
      "spring.kafka.properties[sasl.jaas.config]": JAAS,
      "spring.kafka.ssl.trust-store-certificates": "-----BEGIN CERTIFICATE-----",
      "spring.kafka.consumer.bootstrap-servers": "b.example:9092",
      "spring.kafka.consumer.properties.security.protocol": "plaintext",
    });
    const optionsOf = async (side) => connectionOptions(await app.get(kafkaSettings), side, "shop");
    expect(await optionsOf("producer")).toMatchObject({
      clientId: "till",
      bootstrapBrokers: [
        { host: "a.example", port: 9093 },
        { host: "::1", port: 9092 },
      ],
      tls: { ca: "-----BEGIN CERTIFICATE-----" },
      sasl: { mechanism: "SCRAM-SHA-512", username: "me", password: 'a"b; username=c' },
    });
    expect(await optionsOf("consumer")).toMatchObject({
      bootstrapBrokers: [{ host: "b.example" }],
      tls: undefined,
      sasl: undefined,
    });
  });

  test.for(["env", "configprops"])("the %s endpoint does not show the password", async (endpoint) => {
    const token = "a-token-that-is-long-enough-to-be-taken";
    await using app = await open({
      ...SERVERS,
      ...SASL,
      "spring.kafka.properties.sasl.jaas.config": 'x required username="me" password="hunter2";',
      "management.endpoints.web.exposure.include": endpoint,
      [`management.endpoint.${endpoint}.show-values`]: "always",
      "management.security.token": token,
    });
    const text = await (
      await app.fetch(`/actuator/${endpoint}`, { headers: { Authorization: `Bearer ${token}` } })
    ).text();
    expect([text.includes("SCRAM-SHA-512"), text.includes("hunter2")]).toEqual([true, false]);
  });

  test.for([
    [
      { "spring.kafka.producer.value-serializer": "io.confluent.kafka.serializers.KafkaAvroSerializer" },
      "only strings and JSON",
    ],
    [
      { "spring.kafka.producer.key-serializer": "org.apache.kafka.common.serialization.LongSerializer" },
      "key-serializer",
    ],
    [{ "spring.kafka.bootstrap-servers": "me:hunter2@a" }, "not a host and a port"],
    [{ "spring.kafka.bootstrap-servers": "", "boot.messaging.type": "kafka" }, "where Kafka is"],
    [{ "spring.kafka.security.protocol": "TLS" }, "security.protocol"],
    [{ ...SASL, "spring.kafka.properties.sasl.mechanism": "AWS_MSK_IAM" }, "speaks only"],
    [SASL, "no username"],
    [{ ...SASL, "spring.kafka.ssl.trust-store-location": `file:${import.meta.filename}.jks` }, "cannot be read"],
    [{ "spring.kafka.properties.request.timeout.ms": "30s" }, "request.timeout.ms"],
  ])("%j fails the start", async ([properties, problem]) => {
    await expect(open({ ...SERVERS, ...properties })).rejects.toMatchObject({
      code: "EB_KAFKA_CONFIG_INVALID",
      description: expect.stringContaining(problem),
    });
  });

  test("the package is needed on a server and to send, and not to consume on Lambda", async () => {
    const packages = { "@platformatic/kafka": false };
    for (const platform of ["node", "lambda"]) {
      await expect(open(SERVERS, { packages, platform })).rejects.toMatchObject({ code: "EB_KAFKA_UNAVAILABLE" });
    }
    await using app = await open(SERVERS, { packages, platform: "lambda" }, [
      consumer("c", { queue: "a", handle() {} }),
    ]);
    expect(app.context.active).toBe(true);
  });

  test("SQS stays where it is configured too", async () => {
    await using app = await open({ ...SERVERS, "boot.messaging.sqs.region": "eu-west-1" });
    expect(app.context.definitions("sqsTransport")).toHaveLength(1);
  });

  test.for([[{ key: 7 }], [{ key: "\ud800" }], [{ headers: { a: null } }], [{ delay: 1 }]])(
    "%j is refused before any call",
    async ([options]) => {
      await using app = await open(SERVERS);
      await expect((await app.get(orders)).send({}, options)).rejects.toMatchObject({ code: "EB_MESSAGE_INVALID" });
    },
  );
});

test("partitions are assigned as in the example of Kafka's RangeAssignor, and only to subscribers", () => {
  const members = new Map([
    ["C1", { topics: ["t0", "t1"] }],
    ["C0", { topics: ["t0", "t1"] }],
    ["C2", { topics: ["t2"] }],
  ]);
  const topics = new Map(["t0", "t1", "t2"].map((topic) => [topic, { partitionsCount: 3 }]));
  const assigned = assignRanges("C0", members, new Set(), { topics }).map(
    ({ memberId, assignments }) =>
      `${memberId}: ${[...assignments.values()].map(({ topic, partitions }) => `${topic}p${partitions}`).join(" ")}`,
  );
  expect(assigned).toEqual(["C0: t0p0,1 t1p0,1", "C1: t0p2 t1p2", "C2: t2p0,1,2"]);
});

describe("on Lambda", () => {
  const base64 = (text) => Buffer.from(text).toString("base64");
  const record = (partition, offset, body, more) => ({
    topic: "shop.orders",
    partition,
    offset,
    timestamp: 1545084650987,
    value: base64(JSON.stringify(body)),
    ...more,
  });
  const eventOf = (eventSource, ...all) => ({
    eventSource,
    records: Object.groupBy(all, ({ topic, partition }) => `${topic}-${partition}`),
  });
  function functionOf(defaultProperties, beans = []) {
    const seen = [];
    const handle = (message) => {
      if (message.body === "bad") throw new Error("No");
      seen.push(message);
    };
    const reader = consumer("reader", { queue: "shop.orders", handle });
    return [
      lambda(application({ name: "shop", beans: [reader, ...beans], starters: [messaging], defaultProperties })),
      seen,
    ];
  }

  test.for(["aws:kafka", "SelfManagedKafka", "aws:SelfManagedKafka"])(
    "an event of %s needs no configuration",
    async (source) => {
      const [handler, seen] = functionOf();
      const headers = [{ trace: [-61, -87] }, { empty: null }];
      const records = [
        record(0, 15, { a: 1 }, { key: base64("k"), headers }),
        record(0, 16, 0, { value: null, key: null }),
        record(0, 17, 0, { value: undefined }),
      ];
      expect(await handler(eventOf(source, ...records))).toEqual({ batchItemFailures: [] });
      expect(seen[0]).toEqual({
        body: { a: 1 },
        id: "shop.orders-0@15",
        queue: "shop.orders",
        attempts: 1,
        timestamp: new Date(1545084650987),
        key: "k",
        headers: { trace: "é", empty: "" },
        partition: 0,
        offset: 15,
      });
      expect(seen.slice(1).map(({ body, key }) => [body, key])).toEqual(Array(2).fill([null, undefined]));
    },
  );

  const failing = () =>
    eventOf("aws:kafka", record(0, 1, "a"), record(0, 2, "bad"), record(0, 3, "behind"), record(1, 1, "b"));

  test("a failure stops its partition and fails the invocation", async () => {
    const [handler, seen] = functionOf();
    await expect(handler(failing())).rejects.toMatchObject({ code: "EB_BATCH_FAILED" });
    expect(seen.map(({ body }) => body)).toEqual(["a", "b"]);
  });

  test("with partial batch failures it is reported, with those behind it", async () => {
    const [handler] = functionOf({ "boot.messaging.kafka.report-batch-item-failures": true });
    const batchItemFailures = [2, 3].map((offset) => ({ itemIdentifier: { partition: "shop.orders-0", offset } }));
    expect(await handler(failing())).toEqual({ batchItemFailures });
  });

  test("a topic with no consumer goes to a handler of invoke, or else fails", async () => {
    const event = eventOf("aws:kafka", record(0, 1, "a", { topic: "other" }));
    await expect(functionOf()[0](event)).rejects.toMatchObject({ code: "EB_EVENT_UNHANDLED" });
    expect(await functionOf({}, [lambdaHandler("own", { on: "invoke", handle: () => "own" })])[0](event)).toBe("own");
  });
});

test("edgeboot check says that Workers has Queues and no Kafka, and finds a serializer that a server would refuse", async () => {
  const check = (target, ...keys) =>
    edgeboot(
      [
        "check",
        "--target",
        target,
        "--root",
        fixture("starters-messaging/journal"),
        "--",
        "--spring.kafka.bootstrap-servers=a:1",
        ...keys,
      ],
      { cwd: folderWith() },
    );
  const [workers, node] = await Promise.all([
    check("workers"),
    check("node", "--spring.kafka.consumer.value-deserializer=Avro"),
  ]);
  expect(workers.output).toMatch(/Kafka, which is not available on Workers. Cloudflare Queues is/);
  expect(node).toMatchObject({ code: 1, output: expect.stringContaining("EB_KAFKA_CONFIG_INVALID") });
});
