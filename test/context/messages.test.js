import { readFileSync } from "node:fs";
import { bean, MessageSource } from "edgeboot";
import { expect, test } from "vitest";
import { captureConsole, start } from "../support/app.js";

const files = {
  "messages.properties": [
    "title=Links",
    "only=It's {0} and ''{1}'', not '{2}'",
    "clicks={count, plural, =0 {no clicks} one {# click} other {# clicks}}",
    "place={n, selectordinal, one {#st} two {#nd} few {#rd} other {#th}}",
    "who={role, select, admin {Boss} other {Guest {name}}}",
    "when={0, date, long}: {1, number, percent}",
  ].join("\n"),
  "messages_de.properties": "title=Verknüpfungen\nsum=Summe: {0}",
  "messages_de_CH.properties": "title=Verknüpfige",
  "messages_pl.properties": "clicks={count, plural, one {# klik} few {# kliki} many {# klików} other {# kliku}}",
};

const messagesWith = async (args) => (await start({ beans: [MessageSource] }, { files, args })).get(MessageSource);

test.for([
  ["title", [], "de-CH", "Verknüpfige"],
  ["title", [], "de_AT", "Verknüpfungen"],
  ["title", [], "fr", "Links"],
  ["title", [], "not a locale", "Links"],
  ["sum", [1234.5], "de", "Summe: 1.234,5"],
  ["only", ["{1}", "b"], "de", "It's {1} and 'b', not {2}"],
  ["clicks", { count: 0 }, "en", "no clicks"],
  ["clicks", { count: 1 }, undefined, "1 click"],
  ["clicks", { count: 1200 }, "en", "1,200 clicks"],
  ["clicks", { count: 22 }, "pl", "22 kliki"],
  ["clicks", { count: 21 }, "ru", "21 clicks"],
  ["place", { n: 23 }, "en", "23rd"],
  ["who", { role: "constructor" }, "en", "Guest {name}"],
  ["when", [new Date(0), 0.25], "en", "January 1, 1970: 25%"],
])("%s %j in %s", async ([code, args, locale, expected]) => {
  expect((await messagesWith()).get(code, args, locale)).toBe(expected);
});

test("the default locale, the list of locales, and an unknown code", async () => {
  const messages = await messagesWith(["--spring.messages.default-locale=de"]);
  expect([messages.get("title", [], "fr"), messages.locales.toSorted()]).toEqual([
    "Verknüpfungen",
    ["de", "de-CH", "pl"],
  ]);
  expect(messages.has("toString")).toBe(false);
  expect(() => messages.get("toString")).toThrow(expect.objectContaining({ code: "EB_TRANSLATION_MISSING" }));
});

const sourceOf = async (files, args) => (await start({ beans: [MessageSource] }, { files, args })).get(MessageSource);

test("choices, number patterns, currencies and date patterns give what Java gives", async () => {
  const lines = readFileSync(new URL("java/expected.jsonl", import.meta.url), "utf8")
    .trim()
    .split("\n");
  const rows = lines.map((line) => JSON.parse(line));
  const messages = await sourceOf({
    "messages.properties": rows.map(([pattern], index) => `m${index}=${pattern}`).join("\n"),
  });
  const results = rows.map(([pattern, locale, cases], index) => [
    pattern,
    locale,
    cases.map(([value]) => [value, messages.get(`m${index}`, [value], locale)]),
  ]);
  expect(results).toEqual(rows);
});

test.for([
  ["{}", [], "{}"],
  ["Use {} or { } for {0}", ["sets"], "Use {} or { } for sets"],
  ['Send {"id": 1}', [], 'Send {"id": 1}'],
  ["{0,NUMBER,Integer}", [1200.2], "1,200"],
  ["{0,number,#,##0.00}", [12345678901234567890n], "12,345,678,901,234,567,890.00"],
  ["{n, plural, other {# at {price, number,0.00}}}", { n: 2, price: 3 }, "2 at 3.00"],
  ["{0,choice,0#none|1#{1}}", [1, "{0}"], "{0}"],
])("%s with %s", async ([pattern, args, expected]) => {
  expect((await sourceOf({ "messages.properties": `m=${pattern}` })).get("m", args)).toBe(expected);
});

test.for([
  "{0",
  "{0, choice, a}",
  "{0, choice, 1#a|0#b}",
  "{0, number, precent}",
  "{0, number, ::currency/EUR}",
  "{0, date, yyyy-qq}",
  "{0, spellout}",
  "{n, plural, one {a}}",
  "{n, plural, other {a}",
  `${"{0,choice,0#".repeat(30)}${"}".repeat(30)}`,
])("%s fails by itself, with its line", async (pattern) => {
  const messages = await sourceOf({ "messages.properties": `ok={0}\nbad=${pattern}` });
  expect(messages.get("ok", ["fine"])).toBe("fine");
  expect(() => messages.get("bad", [1])).toThrow(
    expect.objectContaining({ code: "EB_TRANSLATION_INVALID", facts: { origin: "messages.properties:2" } }),
  );
});

test.for(["i18n/texts", "i18n.texts", "classpath:i18n/texts", "classpath*:/i18n/texts", "file:./i18n/texts"])(
  "the basename %s",
  async (basename) => {
    const files = { "i18n/texts.properties": "a=plain", "i18n/texts_iw.properties": "a=עברית" };
    const messages = await sourceOf(files, [`--spring.messages.basename=${basename}`]);
    expect([messages.get("a"), messages.get("a", [], "he")]).toEqual(["plain", "עברית"]);
  },
);

test("a basename that finds nothing is reported, and the others are loaded", async () => {
  const lines = captureConsole();
  const messages = await sourceOf({ "my.texts.properties": "a=1" }, ["--spring.messages.basename=i18n.gone,my.texts"]);
  expect(messages.get("a")).toBe("1");
  expect(lines.filter((line) => line.includes("basename"))).toEqual([
    expect.stringMatching(/i18n\.gone.* finds no file.* add i18n\/gone\.properties/),
  ]);
});

test("a user's message source replaces the default, and is created in step 7", async () => {
  const steps = [];
  const own = bean("own", { provides: [MessageSource], create: () => "own" });
  const startupRecorder = { start: (step, tags) => steps.push(tags?.name ?? step) && (() => {}) };
  const context = await start({
    beans: [bean("page", { inject: [MessageSource], create: (messages) => messages }), own],
    startupRecorder,
  });
  expect([await context.get("page"), steps[steps.indexOf("refresh.message-source") + 1]]).toEqual(["own", "own"]);
});
