import { SourceMap } from "node:module";
import { parse } from "acorn";
import { transform } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { eagerFunctions } from "../../lib/src/cli/build/eager-functions.js";
import { MappedCode } from "../../lib/src/cli/build/source-map.js";

const SOURCE = `
export const early = hoisted();
const once = (load) => () => load();
const wrapped = once(() => "in a module");
const unused = once(() => "in another module");
class Shop {
  open() { return [...counted(), "in open"]; }
  close() { return closing(); }
}
export const bean = { create: () => "in create" }, lazy = { lazy: true, create: () => "in a lazy create" };
export const results = [wrapped(), new Shop().open(), later(), bean.create.name];
if (results.length === 0) throw failure(unused());
function hoisted() { return \`in hoisted,
on two lines\`.concat("!"); }
function* counted() { yield "in counted"; }
async function later() { return "in later"; }
function closing() { return "in closing"; }
function failure() { return "in failure"; }`;

let before;
let after;
beforeAll(async () => {
  before = await transform(SOURCE, { minifyWhitespace: true, format: "esm", sourcemap: true, sourcefile: "shop.js" });
  const library = before.code.indexOf("function hoisted");
  const program = parse(before.code, { ecmaVersion: "latest", sourceType: "module" });
  const { edits, moves } = eagerFunctions(program, { top: 0, isOnDemand: false, isEdgeboot: (at) => at >= library });
  after = new MappedCode("/index.mjs", before.code, before.map).edited(edits, moves);
});

test("what the top level is sure to call stands in parentheses, and nothing else does", () => {
  const declared = [...after.code.matchAll(/(\w+)=\((?:async )?function/g)].map(([, name]) => name);
  expect(declared.sort()).toEqual(["counted", "hoisted", "later"]);
  const callbacks = [...after.code.matchAll(/[(:]\(\(\)=>"(.*?)"\)/g)].map(([, text]) => text);
  expect(callbacks).toEqual(["in a module", "in create"]);
});

test("the module gives what it gave", async () => {
  const resultsOf = async ({ code }) => {
    const { early, results } = await import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(code)}`);
    return Promise.all([early, ...results]);
  };
  expect(await resultsOf(after)).toEqual(await resultsOf(before));
});

test("the source map leads each text to where it was written", () => {
  const map = new SourceMap(JSON.parse(after.map));
  const lines = SOURCE.split("\n");
  const pairs = after.code.split("\n").flatMap((line, row) =>
    [...line.matchAll(/"(in .*?|!)"/g)].map(({ 0: text, index }) => {
      const { originalLine, originalColumn } = map.findEntry(row, index);
      return [text, lines[originalLine].slice(originalColumn, originalColumn + text.length)];
    }),
  );
  expect(pairs).toHaveLength(10);
  for (const [text, written] of pairs) expect(written).toBe(text);
});
