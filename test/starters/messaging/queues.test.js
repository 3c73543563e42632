import { beforeAll, expect, test } from "vitest";
import { build, edgeboot, fixture, folderWith } from "../../support/project.js";
import { startWorker, workerOptions } from "../../support/workerd.js";
import { handled, idsOf, messagingSuite, PATIENCE, send } from "./suite.js";

const CONSUMER = { maxBatchSize: 100, maxBatchTimeout: 0, maxRetries: 2, deadLetterQueue: "dead-letters" };

/** Another producer, which also keeps the dead letters. */
const NEIGHBOUR = `
  const deadLetters = [];
  export default {
    async fetch(request, env) {
      if (request.method === "GET") return Response.json(deadLetters);
      const { queue, body, contentType } = await request.json();
      await env[queue].send(contentType === "bytes" ? new TextEncoder().encode(body) : body, { contentType });
      return new Response();
    },
    queue({ messages }) {
      deadLetters.push(...messages.map(({ body }) => (typeof body === "string" ? body : JSON.stringify(body))));
    },
  };`;

let bundle;
beforeAll(async () => {
  bundle = await build(fixture("starters-messaging"), "workers");
});

async function open({ orders = "orders", ...options } = {}) {
  const consumed = [orders, "notes", "strays"];
  const neighbour = workerOptions(bundle, {
    name: "neighbour",
    modules: [{ type: "ESModule", path: bundle, contents: NEIGHBOUR }],
    queueProducers: consumed,
    queueConsumers: { "dead-letters": { maxBatchTimeout: 0 } },
  });
  const own = {
    queueProducers: { ORDERS: orders, NOTES: "notes" },
    queueConsumers: Object.fromEntries(consumed.map((queue) => [queue, CONSUMER])),
  };
  const worker = await startWorker(bundle, { ...own, ...options }, [neighbour]);
  const other = await worker.miniflare.getWorker("neighbour");
  return {
    ...worker,
    produce: (queue, body, contentType = "text") =>
      other.fetch("http://neighbour", { method: "POST", body: JSON.stringify({ queue, body, contentType }) }),
    deadLetters: async () => (await other.fetch("http://neighbour")).json(),
  };
}

messagingSuite("Cloudflare Queues", open);

test("a stage's own queue, every content type, and a queue with no consumer", async () => {
  await using app = await open({
    orders: "orders-staging",
    queueProducers: { OUTBOX: "orders-staging", NOTES: "notes" },
    bindings: { BOOT_MESSAGING_QUEUES_ORDERS_NAME: "orders-staging", BOOT_MESSAGING_QUEUES_ORDERS_BINDING: "OUTBOX" },
  });
  await send(app, "orders", [{ id: "own" }]);
  expect(await send(app, "orders", [{ id: "tomorrow" }], { delay: 24 * 3_600_000 })).toEqual({});
  for (const options of [{ delay: 24 * 3_600_000 + 1 }, { headers: { trace: "a" } }]) {
    expect((await send(app, "orders", [{ id: "refused" }], options)).code).toBe("EB_MESSAGE_INVALID");
  }
  await app.produce("orders-staging", { id: "json" }, "json");
  await app.produce("orders-staging", { id: "v8" }, "v8");
  await app.produce("orders-staging", '{"id":"bytes"}', "bytes");
  await app.produce("notes", "a plain string", "json");
  await app.produce("strays", { id: "stray" }, "json");
  await expect
    .poll(async () => idsOf(await handled(app, "orders")).sort(), PATIENCE)
    .toEqual(["bytes", "json", "own", "v8"]);
  await expect.poll(() => handled(app, "notes"), PATIENCE).toMatchObject([{ body: "a plain string" }]);
  await expect.poll(() => app.deadLetters(), PATIENCE).toEqual(['{"id":"stray"}']);
});

test("edgeboot check finds the producers and consumers that the Wrangler config lacks", async () => {
  const cwd = folderWith({ "wrangler.toml": 'name = "shop"' });
  const staging = "--boot.messaging.queues.orders.name=orders_staging";
  const { code, output } = await edgeboot(["check", "--root", fixture("starters-messaging"), "--", staging], { cwd });
  expect(code).toBe(1);
  expect(output).toMatch(/\[\[queues.producers\]\]\s+binding = "ORDERS"\s+queue = "orders_staging"/);
  expect(output).toMatch(/\[\[queues.consumers\]\]\s+queue = "orders_staging"/);
  expect(output).toMatch(/\[\[queues.consumers\]\]\s+queue = "notes"/);
});
