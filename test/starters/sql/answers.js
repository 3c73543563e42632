import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { attempt, db, doNothing, eb, nested, run, sql } from "./remote.js";

const upTo = (length) => Array.from({ length }, (_, index) => index + 1);

/** The answers that every engine gives. `open` serves test/fixtures/starters-sql/remote on an empty database. */
export function answersSuite(name, engine, open) {
  describe(name, () => {
    let app;
    const all = (query) => run(app, query.execute());
    const one = (query) => run(app, query.executeTakeFirst());
    const rows = async (query) => (await run(app, query.execute(db))).rows;
    const failure = async (query) => (await attempt(app, query.execute())).error;
    const things = db.selectFrom("things");
    const count = async (table) => (await one(db.selectFrom(table).select(db.fn.countAll().as("n")))).n;

    beforeAll(async () => {
      app = await open();
    });
    afterAll(() => app?.[Symbol.asyncDispose]());
    beforeEach(() =>
      run(
        app,
        db.batch([
          ...["things", "children", "parents", "audit", "events"].map((table) => db.deleteFrom(table)),
          db.insertInto("parents").values({ id: 1, name: "ann", size: 1 }),
          db.insertInto("children").values(upTo(3).map((id) => ({ id, parent_id: 1 }))),
        ]),
      ),
    );

    test("an integer is an integer", async () => {
      await all(db.insertInto("things").values({ id: 1, label: 12345, n: 2n ** 60n + 1n }));
      expect(await all(things.select("label").where("label", "=", "12345"))).toEqual([{ label: "12345" }]);
      expect(await all(things.select("id").where("n", "=", 2n ** 60n + 1n))).toEqual([{ id: 1 }]);
      expect(await all(things.select("id").where("n", "=", 2n ** 60n))).toEqual([]);
      const quotient =
        engine === "mysql" ? sql`select 7 div ${2} as q, '?' as mark` : sql`select 7 / ${2} as q, '?' as mark`;
      expect(await rows(quotient)).toEqual([{ q: 3, mark: "?" }]);
    });

    test("a count leaves out what cascades and triggers change", async () => {
      expect(await one(db.updateTable("parents").set({ size: 2 }))).toMatchObject({ numUpdatedRows: 1n });
      expect(await one(db.updateTable("parents").set({ size: 2 }))).toMatchObject({ numUpdatedRows: 1n });
      expect(await count("audit")).toBe(4);
      expect(await one(db.deleteFrom("parents"))).toEqual({ numDeletedRows: 1n });
      expect(await count("children")).toBe(0);
    });

    test("a batch counts each query, with returning too", async () => {
      const update = db.updateTable("children").set({ parent_id: null }).where("id", ">", 1);
      const results = await run(
        app,
        db.batch([
          engine === "mysql" ? update : update.returning("id"),
          db.selectFrom("children").select("id"),
          db.deleteFrom("children").where("id", "=", 9),
          db.deleteFrom("parents").returning("name"),
        ]),
      );
      expect(results.map(({ numAffectedRows }) => numAffectedRows)).toEqual([2n, 0n, 0n, 1n]);
      expect(results[3].rows).toEqual([{ name: "ann" }]);
    });

    test.for([0, 101, 20_000])("a list of %i values", async (length) => {
      const select = (operator) =>
        db
          .selectFrom("children")
          .select("id")
          .where(
            "id",
            operator,
            upTo(length).map((n) => n + 1),
          );
      expect(await all(select("in").where("parent_id", "=", 1).orderBy("id"))).toEqual(
        length ? [{ id: 2 }, { id: 3 }] : [],
      );
      expect(await all(select("not in"))).toHaveLength(length ? 1 : 3);
    });

    test.for([60, 5000])("%i rows are inserted all or none", async (length) => {
      const values = upTo(length).map((id) => ({ id, label: `thing ${id}` }));
      expect((await failure(db.insertInto("things").values([...values, values[0]]))).violation.kind).toBe("unique");
      expect(await count("things")).toBe(0);
      expect(await one(db.insertInto("things").values(values))).toMatchObject({
        numInsertedOrUpdatedRows: BigInt(length),
      });
      expect(await all(things.select(["id", "label"]).orderBy("id"))).toEqual(values);
    });

    test("a sum of bigints is a number", async () => {
      await all(db.insertInto("things").values([100, 150].map((n) => ({ id: n, n }))));
      expect(await one(things.select(db.fn.sum("n").as("total")))).toEqual({ total: 250 });
      expect(await one(things.select(db.fn.sum("n").as("total")).where("id", "=", 0))).toEqual({ total: null });
    });

    test("an offset needs no limit", async () => {
      expect(await all(db.selectFrom("children").select("id").orderBy("id").offset(2))).toEqual([{ id: 3 }]);
    });

    test("a violation is recognised, with the names that the engine tells", async () => {
      const violation = async (table, values) => (await failure(db.insertInto(table).values(values))).violation;
      const told = (names) => names[engine] ?? names.sqlite;
      expect(await violation("parents", { id: 2, name: "ann", size: 1 })).toEqual({
        kind: "unique",
        ...told({
          sqlite: { table: "parents", columns: ["name", "size"] },
          postgres: { table: "parents", columns: ["name", "size"], constraint: "one_name" },
          mysql: { table: "parents", columns: ["name", "size"], constraint: "one_name" },
        }),
      });
      const key = { table: "children", columns: ["parent_id"], constraint: "has_parent" };
      expect(await violation("children", { id: 9, parent_id: 9 })).toEqual({
        kind: "foreign-key",
        ...told({ sqlite: { columns: [] }, postgres: key, mysql: key }),
      });
      for (const row of [{ id: 2, name: null }, { id: 2 }]) {
        expect(await violation("parents", row)).toMatchObject({ kind: "not-null", columns: ["name"] });
      }
      expect(await violation("parents", { id: 2, name: "bo", size: 0 })).toMatchObject({
        kind: "check",
        constraint: "positive",
      });
      expect(await violation("nowhere", { id: 1 })).toBeUndefined();
    });

    test("a refused update names its key too", async () => {
      const { violation } = await failure(db.updateTable("children").set({ id: 1 }).where("id", "=", 2));
      expect(violation).toMatchObject({ kind: "unique", table: "children", columns: ["id"] });
    });

    test("doNothing skips duplicates, counts the other rows, and passes over no other fault", async () => {
      const insert = (ids, parent_id = null) =>
        db
          .insertInto("children")
          .values(ids.map((id) => ({ id, parent_id })))
          .onConflict(doNothing);
      for (const [ids, inserted] of [
        [[1], 0n],
        [[4], 1n],
        [[1, 2], 0n],
        [[3, 5, 5, 6], 2n],
      ]) {
        expect(await one(insert(ids)), String(ids)).toMatchObject({ numInsertedOrUpdatedRows: inserted });
      }
      expect(await all(db.selectFrom("children").select("id").where("parent_id", "=", 1))).toHaveLength(3);
      const results = await run(app, db.batch([insert([1]).returning("id"), insert([7]).returning("id")]));
      expect(results.map(({ rows }) => rows)).toEqual([[], [{ id: 7 }]]);
      for (const ids of [[8], [1, 8]]) expect((await failure(insert(ids, 9))).violation.kind).toBe("foreign-key");
      expect(await count("children")).toBe(7);
    });

    test("the driver's own fields stay", async () => {
      const { code, message } = await failure(db.insertInto("parents").values({ id: 1, name: "bo" }));
      const own = {
        d1: /^undefined D1_ERROR: UNIQUE/,
        sqlite: /^ERR_SQLITE_ERROR/,
        postgres: /^23505/,
        mysql: /^ER_DUP_ENTRY/,
      };
      expect(`${code} ${message}`).toMatch(own[engine]);
    });

    test("declared columns read back as they were written", async () => {
      const day = new Date("2024-01-15");
      const written = [{ a: [1, "ü'\\"] }, [1, 2], '{"a":1}', "123", 1.5, false, null].map((data, index) => ({
        done: index % 2 === 0,
        day,
        happened_at: new Date("2024-03-31T01:30:00.123Z"),
        data,
        price: 12.5,
      }));
      await all(db.insertInto("events").values(written));
      const read = await all(db.selectFrom("events").selectAll().where("day", "=", day).orderBy("id"));
      expect(read).toEqual(written.map((row) => ({ ...row, id: expect.any(Number), created_at: expect.any(Date) })));
      expect(Math.abs(read[0].created_at - Date.now())).toBeLessThan(600_000);

      await all(
        db
          .updateTable("events")
          .set({ data: ["x"], day: new Date("2024-01-16") })
          .where("done", "=", false),
      );
      const inner = db
        .selectFrom("events as e")
        .select(["e.data as body", "done", "day"])
        .where("day", "in", [new Date("2024-01-16")]);
      expect(await one(db.selectFrom(inner.as("i")).select(["i.body", "done as finished", "day"]))).toEqual({
        body: ["x"],
        finished: false,
        day: new Date("2024-01-16"),
      });
      const totals = [db.fn.min("day").as("first"), db.fn.sum("price").as("sum"), db.fn.avg("price").as("mean")];
      expect(await one(db.selectFrom("events").select(totals))).toEqual({ first: day, sum: 87.5, mean: 12.5 });
      expect(await one(db.selectFrom("parents").select(eb("size", ">", 0).as("big")))).toEqual({ big: true });
    });

    test("a request that ends with queries under way holds up no later one", async () => {
      for (const _ of upTo(3)) {
        expect(await (await app.fetch("/abandon")).json()).toBe("failed");
        expect(await count("parents")).toBe(1);
      }
    });

    if (engine === "postgres" || engine === "mysql") {
      test("a date and a time without a zone are in UTC, whatever the zone of the process", async () => {
        const type = sql.raw(engine === "mysql" ? "datetime" : "timestamp");
        const instant = new Date("2024-01-15T00:30:00Z");
        const query = sql`select cast('2024-01-15' as date) as a, cast(${instant} as date) as b,
          cast('2024-01-15 00:30:00' as ${type}) as c, cast(${instant} as ${type}) as d`;
        expect(await rows(query)).toEqual([
          { a: new Date("2024-01-15"), b: new Date("2024-01-15"), c: instant, d: instant },
        ]);
      });

      test("a decimal stays exact text", async () => {
        await all(db.insertInto("events").values({ price: 12 }));
        expect(await rows(sql`select price, price * 2 as twice from events`)).toEqual([
          { price: "12.00", twice: "24.00" },
        ]);
      });
    }

    if (engine === "sqlite") {
      test("a query that waits for its own transaction fails, and the next one works", async () => {
        expect((await attempt(app, nested())).error.code).toBe("EB_DATABASE_BUSY");
        expect(await count("parents")).toBe(1);
      });
    }

    if (engine === "d1") {
      test("an upsert of many rows, and values that are in no list", async () => {
        const values = upTo(150).map((id) => ({ id, label: "new", data: Uint8Array.of(id) }));
        await all(db.insertInto("things").values({ id: 7, label: "old" }));
        const upsert = sql`insert into things (id, label, data) values ${sql.join(values.map((row) => sql`(${sql.join(Object.values(row))})`))}
          on conflict (id) do update set label = ${"changed"} returning id, label, data`;
        expect(await rows(upsert)).toEqual(
          values.map((row) => (row.id === 7 ? { id: 7, label: "changed", data: null } : row)),
        );
        const pairs = sql.join(upTo(80).map((id) => sql`(${id}, ${Uint8Array.of(id)})`));
        expect(await rows(sql`select count(*) as n from things where (id, data) in (${pairs})`)).toEqual([{ n: 79 }]);
      });

      test("rows that are larger together than one value may be", async () => {
        await all(db.insertInto("things").values(upTo(60).map((id) => ({ id, label: "é".repeat(30_000) }))));
        expect(await rows(sql`select sum(length(label)) as n, sum(id) as ids from things`)).toEqual([
          { n: 1_800_000, ids: 1830 },
        ]);
      });

      test.for([
        ["LIKE pattern", sql`select 'a' like ${"x".repeat(51)}`],
        [
          "terms in a union",
          sql.raw(
            upTo(6)
              .map((n) => `select ${n}`)
              .join(" union "),
          ),
        ],
        ["statement of 100 KB", sql.raw(`select '${"x".repeat(100_001)}'`)],
        ["100 columns", sql.raw(`select ${upTo(101)}`)],
      ])("the limit on the %s has a code", async ([limit, query]) => {
        const { error } = await attempt(app, query.execute(db));
        expect(error).toMatchObject({ code: "EB_D1_LIMIT", message: expect.stringContaining(limit) });
      });

      test("a transaction is refused, however it is begun", async () => {
        for (const call of [nested(), sql`begin`.execute(db)]) {
          expect((await attempt(app, call)).error.code).toBe("EB_TRANSACTION_UNSUPPORTED");
        }
      });
    }
  });
}
