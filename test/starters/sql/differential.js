import * as fc from "fast-check";
import { expect } from "vitest";
import { attempt, db, eb } from "./remote.js";

const COLUMNS = ["id", "n", "x", "label", "data"];
const often = (arbitrary, rare) => fc.oneof({ arbitrary, weight: 4 }, rare);

// PostgreSQL stores no NUL. The sum of the integers stays within 2^53, beyond which D1 rounds.
const text = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 8 }).filter((value) => !value.includes("\0")),
  fc.string({ unit: fc.constantFrom(..."'\"\\?%_;$:`[]\n a5", "--", "/*", "null"), maxLength: 5 }),
);
const VALUES = {
  id: fc.integer({ min: 0, max: 400 }),
  n: often(fc.integer({ min: -5, max: 5 }), fc.integer({ min: -(2 ** 42), max: 2 ** 42 })),
  x: often(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    fc.constantFrom(0.1, 0.30000000000000004, 2, 1e21, 2 ** 60),
  ),
  label: often(text, fc.integer({ min: 0, max: 9 })),
  data: fc.uint8Array({ maxLength: 3 }),
};
const nullable = (column) => often(VALUES[column], fc.constant(null));
const column = fc.constantFrom(...COLUMNS);
/** Around D1's hundred parameters, and far from it. */
const many = (item, sizes) =>
  fc.constantFrom(...sizes).chain((length) => fc.array(item, { minLength: length, maxLength: length }));

const { filter } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 2 },
    column.chain((name) =>
      fc.tuple(fc.constantFrom("=", "<>", "<", ">="), VALUES[name]).map(([operator, value]) =>
        // MySQL compares text with a number as numbers.
        eb(name, operator, name === "label" ? String(value) : value),
      ),
    ),
    column.chain((name) =>
      fc
        .tuple(fc.constantFrom("in", "not in"), many(VALUES[name], [0, 2, 99, 101, 250]))
        .map(([operator, values]) => eb(name, operator, name === "label" ? values.map(String) : values)),
    ),
    fc.tuple(column, fc.constantFrom("is", "is not")).map(([name, operator]) => eb(name, operator, null)),
    fc.tuple(fc.constantFrom("and", "or"), tie("filter"), tie("filter")).map(([word, a, b]) => eb[word]([a, b])),
  ),
}));

const row = fc.record(Object.fromEntries(COLUMNS.map((name) => [name, name === "id" ? VALUES.id : nullable(name)])), {
  requiredKeys: ["id"],
  noNullPrototype: true,
});
const things = db.selectFrom("things");
const writes = fc.oneof(
  fc.tuple(many(row, [1, 3, 19, 21, 60]), fc.integer({ min: 0, max: 50 })).map(([rows, block]) =>
    // Some blocks come twice, and then the keys clash.
    db.insertInto("things").values(rows.map((values, index) => ({ ...values, id: block * 30 + index }))),
  ),
  fc.tuple(filter, nullable("label"), nullable("x"), fc.integer({ min: -9, max: 9 })).map(([where, label, x, step]) =>
    db
      .updateTable("things")
      .set({ label, x, n: eb("n", "+", step) })
      .where(where),
  ),
  fc.tuple(filter, filter).map(([a, b]) => db.deleteFrom("things").where(a).where(b).where("n", "<", 0)),
);
const reads = fc.oneof(
  fc.tuple(filter, fc.nat(5), fc.option(fc.nat(20))).map(([where, offset, limit]) => {
    const select = things.selectAll().where(where).orderBy("id").offset(offset);
    return limit === null ? select : select.limit(limit);
  }),
  filter.map((where) =>
    things
      .where(where)
      .select([
        db.fn.countAll().as("rows"),
        db.fn.sum("n").as("sum"),
        db.fn.max("x").as("most"),
        db.fn.min("label").as("first"),
      ]),
  ),
  filter.map((where) =>
    things
      .where(where)
      .where("n", "is not", null)
      .groupBy("n")
      .orderBy("n")
      .select(["n", db.fn.count("label").as("labels")]),
  ),
);
const calls = fc.oneof(
  writes.map((query) => query.execute()),
  reads.map((query) => query.execute()),
  fc.tuple(writes, reads, writes).map((queries) => db.batch(queries)),
);

/** What the docs say must differ is left out: the words of an error, and two fields that only some engines have. */
function comparable({ value, error }) {
  if (error) return error.violation?.kind ?? error;
  return value.map(({ insertId, numChangedRows, ...rest }) => rest);
}

/** Sends the same random queries to each application, and holds the others to the answers of the first. */
export async function expectSameAnswers(apps, { seed, queries }) {
  const names = Object.keys(apps);
  const table = things.selectAll().orderBy("id").execute();
  let rowsSeen = 0;
  for (const [index, call] of [...(await fc.sample(calls, { seed, numRuns: queries })), table].entries()) {
    const answers = await Promise.all(names.map(async (name) => comparable(await attempt(apps[name], call))));
    expect(answers[0], `query ${index} on ${names[0]}`).not.toHaveProperty("message");
    for (const [at, name] of names.entries()) expect(answers[at], `query ${index} on ${name}`).toEqual(answers[0]);
    if (Array.isArray(answers[0])) rowsSeen += answers[0].length;
  }
  expect(rowsSeen).toBeGreaterThan(queries);
}
