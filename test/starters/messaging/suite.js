import * as fc from "fast-check";
import { afterAll, beforeAll, describe, test } from "vitest";

export const PATIENCE = { timeout: 45_000, interval: 50 };

/** Has test/fixtures/starters-messaging send, and gives its error if it could not. */
export async function send(app, queue, bodies, options) {
  return (await app.fetch(`/${queue}`, { method: "POST", body: JSON.stringify({ bodies, ...options }) })).json();
}

export async function handled(app, queue, prefix) {
  const messages = await (await app.fetch("/handled")).json();
  return messages.filter((message) => message.queue === queue && (!prefix || message.body.id.startsWith(prefix)));
}

export const idsOf = (messages) => messages.map(({ body }) => body.id);

/**
 * What holds on every broker. `open` serves the fixture, with three attempts for each message. A durable broker also
 * gives `produce(queue, text)`, which is another producer, and `deadLetters()`, their bodies as text. A
 * `partitioned` one is Kafka, which has no delays.
 */
export function messagingSuite(name, open, { durable = true, partitioned = false } = {}) {
  describe.concurrent(name, () => {
    let app;
    beforeAll(async () => {
      app = await open();
    });
    afterAll(() => app?.[Symbol.asyncDispose]());

    test("a consumer gets its schema's output, and the facts of the message", async ({ expect }) => {
      await send(app, "orders", [{ id: "first" }]);
      await expect
        .poll(() => handled(app, "orders", "first"), PATIENCE)
        .toEqual([
          {
            body: { id: "first", failures: 0, takes: 0 },
            id: expect.any(String),
            queue: "orders",
            attempts: 1,
            timestamp: expect.stringMatching(/^2\d{3}-/),
            ...(partitioned && { headers: {}, partition: expect.any(Number), offset: expect.any(Number) }),
          },
        ]);
    });

    test("any JSON arrives as it was sent", async ({ expect }) => {
      const bodies = ["123", '{"a":1}', "", "é🦊\0\uffff\ud800", 0, false, null, [1], { a: { b: null } }];
      expect(await send(app, "notes", bodies)).toEqual({});
      const sorted = (values) => values.map((value) => JSON.stringify(value)).sort();
      const received = async () => sorted((await handled(app, "notes")).map(({ body }) => body));
      await expect.poll(received, PATIENCE).toEqual(sorted(bodies));
    });

    test("only the message that failed comes again", async ({ expect }) => {
      await send(app, "orders", [{ id: "retry-a" }, { id: "retry-b", failures: 1 }, { id: "retry-c" }]);
      const attempts = async () =>
        (await handled(app, "orders", "retry")).map((one) => `${one.body.id} ${one.attempts}`).sort();
      await expect.poll(attempts, PATIENCE).toEqual(["retry-a 1", "retry-b 2", "retry-c 1"]);
    });

    test.skipIf(partitioned)("a delayed message waits", async ({ expect }) => {
      const sent = Date.now();
      await send(app, "orders", [{ id: "delayed" }], { delay: 1000 });
      await expect.poll(() => handled(app, "orders", "delayed"), PATIENCE).toHaveLength(1);
      expect(Date.now() - sent).toBeGreaterThan(900);
    });

    test("if one body is refused, none is sent", async ({ expect }) => {
      const refusals = [
        [[{ id: "refused" }, { id: 7 }], {}, "does not fit its schema: id:"],
        [[{ id: "refused" }, { id: "x".repeat(2 ** 20) }], {}, "takes at most"],
        [[{ id: "refused" }], { delay: 1e9 }, "has a delay of"],
      ];
      for (const [bodies, options, problem] of refusals) {
        const refusal = { code: "EB_MESSAGE_INVALID", message: expect.stringContaining(problem) };
        expect(await send(app, "orders", bodies, options)).toEqual(refusal);
      }
      await send(app, "orders", [{ id: "refused-not" }]);
      await expect.poll(async () => idsOf(await handled(app, "orders", "refused")), PATIENCE).toEqual(["refused-not"]);
    });

    test("of 1,000 messages with random failures, none is lost", async ({ expect }) => {
      const failures = await fc.sample(fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 2), { numRuns: 1000 });
      const orders = failures.map((count, index) => ({ id: `bulk-${index}`, failures: count }));
      expect(await send(app, "orders", orders)).toEqual({});
      const distinct = async () => new Set(idsOf(await handled(app, "orders", "bulk"))).size;
      await expect.poll(distinct, { ...PATIENCE, interval: 250 }).toBe(1000);
    });

    if (!durable) return;

    test("plain JSON from another producer reaches the consumer", async ({ expect }) => {
      await app.produce("orders", '{ "id": "foreign" }');
      await expect.poll(async () => idsOf(await handled(app, "orders", "foreign")), PATIENCE).toEqual(["foreign"]);
    });

    test("what keeps failing, is not JSON or does not fit reaches the dead-letter queue as it was", async ({
      expect,
    }) => {
      await send(app, "orders", [{ id: "doomed", failures: 99 }]);
      await app.produce("orders", "<not json>");
      await app.produce("orders", '{"id":7}');
      const expected = ["<not json>", '{"id":"doomed","failures":99}', '{"id":7}'];
      await expect.poll(async () => (await app.deadLetters()).toSorted(), PATIENCE).toEqual(expected);
    });
  });
}
