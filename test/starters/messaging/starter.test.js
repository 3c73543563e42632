import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { application, bean, Invocation, provider } from "edgeboot";
import { AwsCredentials, Consumers, consumer, MessageTransport, messaging, sender } from "edgeboot/messaging";
import { testApplication } from "edgeboot/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { captureConsole, failureOf, sleep } from "../../support/app.js";
import { startSqs } from "./sqs.js";
import { PATIENCE } from "./suite.js";

const orders = sender("orders");
const consume = (handle, name = "fulfil", queue = "orders") => consumer(name, { queue, handle });

async function open(beans, options) {
  const shop = application({ name: "shop", beans: [orders, ...beans], starters: [messaging] });
  const app = await testApplication(shop, options);
  onTestFinished(() => app.close());
  return app;
}

describe("Consumers", () => {
  test("every consumer gets a body of its own, in one request scope, and one failure stops no other", async () => {
    const seen = [];
    const scoped = (name, after) =>
      consumer(name, {
        queue: "${queue:orders.fifo}",
        inject: [provider(Invocation)],
        async handle({ body }, invocation) {
          seen.push([structuredClone(body), await invocation.get()]);
          after(body);
        },
      });
    const spoil = (body) => {
      body.at = "changed";
      throw new Error("Out of stock");
    };
    const app = await open([scoped("first", spoil), scoped("second", () => {})]);
    await expect((await app.get(Consumers)).deliver("orders", { at: new Date(0) })).rejects.toThrow("Out of stock");
    expect(seen.map(([body]) => body)).toEqual(Array(2).fill({ at: "1970-01-01T00:00:00.000Z" }));
    expect(seen[0][1]).toBe(seen[1][1]);
  });

  test("a queue with no consumer is refused", async () => {
    const consumers = await (await open([consume(() => {})])).get(Consumers);
    await expect(consumers.deliver("order", {})).rejects.toMatchObject({ code: "EB_NO_CONSUMER" });
  });
});

describe("in memory", () => {
  test("it says that it is not durable, handles what is due before it closes, and counts what is lost", async () => {
    const lines = captureConsole();
    const handle = vi.fn(() => sleep(5));
    const app = await open([consume(handle)]);
    await (await app.get(orders)).sendAll([1, 2, 3]);
    await (await app.get(orders)).send(4, { delay: 3_600_000 });
    await app.close();
    expect(handle.mock.calls.map(([{ body }]) => body)).toEqual([1, 2, 3]);
    expect(lines).toEqual([expect.stringContaining("not durable"), expect.stringMatching(/lost.*: 1$/)]);
  });

  test("it carries keys and headers, and handles as many side by side as a consumer allows", async () => {
    const finish = Promise.withResolvers();
    const handle = vi.fn(() => finish.promise);
    const app = await open([consumer("fulfil", { queue: "orders", concurrency: 2, handle })]);
    await (await app.get(orders)).sendAll([1, 2, 3], { keyOf: String, headers: { trace: "a" } });
    await vi.waitUntil(() => handle.mock.calls.length >= 2);
    await sleep(20);
    expect(handle.mock.calls.flat()).toMatchObject(["1", "2"].map((key) => ({ key, headers: { trace: "a" } })));
    finish.resolve();
    await app.close();
    expect(handle).toHaveBeenCalledTimes(3);
  });

  test("a full queue refuses instead of dropping", async () => {
    const send = await (await open([], { properties: { "boot.messaging.memory.capacity": 2 } })).get(orders);
    await send.sendAll([1, 2]);
    await expect(send.send(3)).rejects.toMatchObject({ code: "EB_QUEUE_FULL" });
  });

  test.for([undefined, 1n, () => {}])("%s is not a body", async (body) => {
    await expect((await (await open([])).get(orders)).send(body)).rejects.toMatchObject({ code: "EB_MESSAGE_INVALID" });
  });
});

describe("polling SQS", () => {
  const polling = (sqs, properties) => ({ env: sqs.env, properties: { "boot.messaging.type": "sqs", ...properties } });

  test("a slow message is not handed out twice, and closing waits to acknowledge it", async () => {
    await using sqs = await startSqs(["orders"]);
    const finish = Promise.withResolvers();
    const handle = vi.fn(() => finish.promise);
    const settings = { "boot.messaging.sqs.visibility-timeout": "2s", "boot.messaging.sqs.concurrency": 2 };
    const shop = application({ name: "shop", beans: [consume(handle)], starters: [messaging] });
    await using app = await testApplication(shop, polling(sqs, settings));
    await sqs.produce("orders", "{}");
    await vi.waitUntil(() => handle.mock.calls.length, PATIENCE);
    await sleep(2500);
    const closing = app.close();
    finish.resolve();
    await closing;
    expect(handle).toHaveBeenCalledOnce();
    expect(await sqs.size("orders")).toBe(0);
  });

  test("it goes on after SQS was away", async () => {
    const first = await startSqs(["orders"]);
    const lines = captureConsole();
    const handle = vi.fn();
    const app = await open([consume(handle)], polling(first));
    await first[Symbol.asyncDispose]();
    await expect.poll(() => lines.join(), PATIENCE).toContain("failed, and goes on");
    await using second = await startSqs(["orders"], { port: Number(new URL(first.endpoint).port) });
    await second.produce("orders", "7");
    await expect.poll(() => handle.mock.calls, PATIENCE).toMatchObject([[{ body: 7 }]]);
    await app.close();
  });

  test("a bad FIFO message holds back only its own group, and headers arrive", async () => {
    await using sqs = await startSqs(["orders.fifo"]);
    const seen = [];
    const handle = ({ body, headers }) =>
      body === "a1" ? Promise.reject(new Error("No")) : seen.push([body, headers]);
    const producer = await open([], polling(sqs));
    await (await producer.get(orders)).sendAll(["a1", "a2", "b1"], {
      keyOf: (body) => body[0],
      headers: { trace: "é" },
    });
    const app = await open([consume(handle)], polling(sqs));
    await expect.poll(() => sqs.size("orders.fifo"), PATIENCE).toBe(2);
    expect(seen).toEqual([["b1", { trace: "é" }]]);
    await app.close();
  });

  test("a URL that does not exist, or no credentials, fail the start", async () => {
    await using sqs = await startSqs([]);
    const options = polling(sqs, { "boot.messaging.queues.orders.url": `${sqs.endpoint}/000000000000/gone` });
    const beans = [consume(() => {})];
    await expect(open(beans, options)).rejects.toMatchObject({ code: "EB_SQS_FAILED" });
    const env = { ...sqs.env, AWS_ACCESS_KEY_ID: "" };
    await expect(open(beans, { ...options, env })).rejects.toMatchObject({ code: "EB_SQS_UNCONFIGURED" });
  });

  test("a queue that does not exist fails the start", async () => {
    await using sqs = await startSqs([]);
    await expect(open([consume(() => {})], polling(sqs))).rejects.toMatchObject({ code: "EB_SQS_FAILED" });
  });
});

test("a URL chooses SQS; requests carry the user's credentials, and they and their entries are retried", async () => {
  const replies = [
    [503, {}],
    [200, { Failed: [{ Id: "m1", Code: "InternalError", SenderFault: false }] }],
    [200, {}],
    [200, { Failed: [{ Id: "m0", Code: "InvalidMessageContents", SenderFault: true }] }],
    ...Array(3).fill([200, { Failed: [{ Id: "m0", Code: "InternalError", SenderFault: false }] }]),
  ];
  const requests = [];
  const server = createServer(async (request, response) => {
    const { Entries } = await json(request);
    const [status, body] = replies[requests.push({ ...request.headers, Entries }) - 1];
    response.writeHead(status, { Connection: "close" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const credentials = { accessKeyId: "ROLE", secretAccessKey: "test", sessionToken: "session" };
  const app = await open([bean("role", { provides: [AwsCredentials], create: () => async () => credentials })], {
    env: {
      AWS_REGION: "eu-west-1",
      BOOT_MESSAGING_QUEUES_ORDERS_URL: `http://127.0.0.1:${server.address().port}/1/orders-prod`,
    },
  });
  const { send, sendAll } = await app.get(orders);
  await sendAll([1, 2]);
  expect(requests[2].Entries).toEqual([{ Id: "m1", MessageBody: "2" }]);
  await expect(send({})).rejects.toThrow("InvalidMessageContents");
  await expect(send({})).rejects.toThrow("InternalError");
  expect(requests).toHaveLength(replies.length);
  expect(requests[1]).toMatchObject({
    authorization: expect.stringMatching(/^AWS4-HMAC-SHA256 Credential=ROLE\/\d{8}\/eu-west-1\/sqs\//),
    "x-amz-security-token": "session",
  });
});

test.for(["node", "workers", "lambda"])("on %s the starter steps aside for the user's transport", async (platform) => {
  const send = vi.fn();
  const app = await open([bean("own", { provides: [MessageTransport], create: () => ({ send }) })], { platform });
  await (await app.get(orders)).send({ id: 1 }, { group: "ann" });
  expect(send.mock.calls).toEqual([["orders", [{ json: '{"id":1}', group: "ann" }]]]);
});

test("senders and consumers need the starter, and a queue's name", async () => {
  for (const user of [orders, consume(() => {})])
    expect((await failureOf({ beans: [user] })).code).toBe("EB_STARTER_MISSING");
  for (const user of [sender("a/b"), consumer("nameless", { handle() {} })]) {
    expect((await failureOf({ beans: [user], starters: [messaging] })).code).toBe("EB_QUEUE_INVALID");
  }
});

test.for([{ batchSize: 0 }, { concurrency: 1.5 }, { concurrency: "2" }])(
  "a consumer with %j fails the start",
  async (options) => {
    const beans = [consumer("fulfil", { queue: "orders", ...options, handle() {} })];
    expect((await failureOf({ beans, starters: [messaging] })).code).toBe("EB_DEFINITION_INVALID");
  },
);

test("on Workers a missing producer fails the start, with lines that name the stage's queue", async () => {
  const options = { platform: "workers", properties: { "boot.messaging.queues.orders.name": "orders-staging" } };
  await expect(open([], options)).rejects.toMatchObject({
    code: "EB_BINDING_MISSING",
    action: expect.stringContaining('binding = "ORDERS"\nqueue = "orders-staging"'),
  });
  await expect(open([], { ...options, env: { ORDERS: "text" } })).rejects.toThrow("is not a queue producer");
});
