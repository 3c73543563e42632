import { afterAll, beforeAll, describe, expect, test } from "vitest";

export const post = (app, path, body) => app.fetch(path, { method: "POST", body: JSON.stringify(body) });
export const read = async (app, path) => (await app.fetch(path)).json();

/** What holds on every engine. `open` serves test/fixtures/starters-sql on an empty database. */
export function sqlSuite(name, engine, open) {
  describe(name, () => {
    let app;
    beforeAll(async () => {
      app = await open();
    });
    afterAll(() => app?.[Symbol.asyncDispose]());

    test("migrations have run before the beans that use the database are created", async () => {
      expect(await read(app, "/start")).toEqual({ engine, runs: ["one; and only", "two"] });
    });

    test("the history names the variant that was applied", async () => {
      const row = (version, file) => ({
        version,
        file,
        checksum: expect.stringMatching(/^sha256:[0-9a-f]{64}$/),
        applied_at: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
      });
      expect(await read(app, "/history")).toEqual([
        row("1", `0001_accounts${engine === "mysql" ? ".mysql" : ""}.sql`),
        row("2", `0002_audit.${engine === "d1" ? "sqlite" : engine}.sql`),
      ]);
    });

    test("text, large integers, bytes and counts come back alike", async () => {
      const row = { name: "Zoë 🦊 '); drop table accounts; --", balance: 2 ** 53 - 1, note: null };
      expect(await (await post(app, "/values", row)).json()).toEqual({
        row,
        updated: true,
        deleted: 0,
        count: 2,
        audit: [
          ["bytes", [0, 255, 7]],
          ["debit", null],
        ],
      });
    });

    test("a batch gives each query's result", async () => {
      const response = await post(app, "/batch", Object.entries({ b1: 1, b2: 2 }));
      expect(await response.json()).toEqual([[{ name: "b1" }], [{ name: "b2" }]]);
      expect(await (await post(app, "/batch", [])).json()).toEqual([]);
    });

    test("a batch whose second insert fails leaves nothing", async () => {
      const response = await post(app, "/batch", Object.entries({ c1: 1, c2: -1 }));
      expect((await response.json()).message).toMatch(/check constraint|constraint .* failed/i);
      expect(await read(app, "/accounts/c")).toEqual([]);
    });

    if (engine === "d1") {
      test("a transaction is refused before anything runs", async () => {
        const refusal = await (await post(app, "/transaction", [["t1", 1]])).json();
        expect(refusal).toEqual({ code: "EB_TRANSACTION_UNSUPPORTED", message: expect.stringContaining("db.batch") });
        expect(await read(app, "/accounts/t")).toEqual([]);
      });
    } else {
      test("transactions that run at once commit or roll back each by itself", async () => {
        const attempt = (n) => post(app, "/transaction", Object.entries({ [`t${n}a`]: 1, [`t${n}b`]: n % 2 ? -1 : 1 }));
        const responses = await Promise.all([0, 1, 2, 3, 4, 5].map(attempt));
        expect(responses.map(({ status }) => status)).toEqual([200, 500, 200, 500, 200, 500]);
        const names = (await read(app, "/accounts/t")).map(({ name }) => name);
        expect(names).toEqual(["t0a", "t0b", "t2a", "t2b", "t4a", "t4b"]);
      });
    }

    test("work that goes on after the reply can still query", async () => {
      await post(app, "/later/late");
      await expect.poll(() => read(app, "/accounts/late"), { timeout: 10_000 }).toEqual([{ name: "late", balance: 1 }]);
    });

    test("health names the engine", async () => {
      const { components } = await read(app, "/actuator/health");
      expect(components.db).toMatchObject({ status: "UP", details: { engine } });
    });
  });
}
