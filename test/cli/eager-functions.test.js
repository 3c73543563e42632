import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { parse } from "acorn";
import { transform } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { eagerFunctions } from "../../lib/src/cli/build/eager/eager-functions.js";
import { readStartProfile } from "../../lib/src/cli/build/eager/start-profile.js";
import { MappedCode } from "../../lib/src/cli/build/source-map.js";

// The lines that end in `// called` stand for those of the start's profile.
const SOURCE = `
export const early = hoisted();
const once = (load) => () => load();
const wrapped = once(() => "in a module");
const unused = once(() => "in another module");
export const bean = { create: () => "in create" }, lazy = { lazy: true, create: () => "in a lazy create" };
class Stall {
  sign() { return "in the stall's sign"; }
}
class Shop extends Stall {
  #stock = 2;
  open() { return ["in open", ...this.#counted(), this.#stock]; } // called
  *#counted() { yield "in counted"; } // called
  sign() { return ["in sign", super.sign()]; } // called
  get hours() { return "in hours"; } // called
  close() { return "in close"; }
  later() { return later(); } // called
  delete() { return "in delete"; } // called
}
class Till {
  float = this.#float();
  #float() { return "in float"; } // called
}
class Registry {
  static first = new Registry().next();
  next() { return "in next"; } // called
}
const clerk = { async greet() { return ["in greet", this.name]; }, name: "Ann" }; // called
const prices = [1].map(() => "in a callback"); // called
const shop = new Shop();
const enumerable = [];
for (const member in shop) enumerable.push(member);
export const results = [wrapped(), shop.open(), shop.sign(), shop.hours, shop.close(), enumerable, bean.create.name];
results.push(new Till().float, Registry.first, clerk.greet(), prices, shop.later(), shop.delete(), shop.open.name, clerk.greet.name);
if (results.length === 0) throw failure(unused());
function hoisted() { return "in hoisted".concat( // called
  \`on
two lines\`, "!"); }
async function later() { return "in later"; } // called
function failure() { return "in failure"; }`;
const LINES = SOURCE.split("\n");

let before;
let after;
beforeAll(async () => {
  before = await transform(SOURCE, { minifyWhitespace: true, format: "esm", sourcemap: true, sourcefile: "shop.js" });
  const mapped = new MappedCode("/index.mjs", before.code, before.map);
  const { edits, moves } = eagerFunctions(parse(before.code, { ecmaVersion: "latest", sourceType: "module" }), {
    top: 0,
    namingHelper: "keepName",
    isEdgeboot: (at) => mapped.originAt(at).line > LINES.indexOf("class Stall {"),
    isCalled: (at) => LINES[mapped.originAt(at).line].endsWith("// called"),
  });
  after = mapped.edited(edits, moves);
});

test("what a start calls stands in parentheses wherever that changes nothing, and nothing else does", () => {
  const eager = /[=:(]\((?:(?:async )?function\*?(?: \w+)?\(\)\{(?:return|yield)\[?|\(\)=>)"in (.*?)"/g;
  expect([...after.code.matchAll(eager)].map(([, text]) => text).sort()).toEqual([
    "a callback",
    "a module",
    "counted",
    "create",
    "greet",
    "hoisted",
    "later",
    "open",
  ]);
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
  const pairs = after.code.split("\n").flatMap((line, row) =>
    [...line.matchAll(/"(in .*?|!)"/g)].map(({ 0: text, index }) => {
      const { originalLine, originalColumn } = map.findEntry(row, index);
      return [text, LINES[originalLine].slice(originalColumn, originalColumn + text.length)];
    }),
  );
  expect(pairs).toHaveLength(19);
  for (const [text, written] of pairs) expect(written).toBe(text);
});

test("the profile has the run among what every start calls, and the planner only where a start has to plan", () => {
  const { planned, planning } = readStartProfile();
  const linesOf = (profile, path) => {
    const lines = readFileSync(new URL(`../../lib/${path}`, import.meta.url), "utf8").split("\n");
    return (profile[path] ?? []).map((line) => lines[line]).join("\n");
  };
  expect(linesOf(planned, "src/application/run.js")).toContain("function run(");
  expect(linesOf(planned, "src/application/launch.js")).not.toContain("timedOut(");
  expect(Object.keys(planned).filter((path) => /planner|binder|autoconfigure\/loader/.test(path))).toEqual([]);
  expect(linesOf(planning, "src/application/planner/planner.js")).toContain("function planDefinitions(");
});
