import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { bundleInModules } from "../../lib/src/cli/build/modules.js";
import { writeOutput } from "../../lib/src/cli/build/output.js";
import { execute, folderWith } from "../support/project.js";

const COUNT = 7;
const someModules = fc.uniqueArray(fc.nat(COUNT - 1), { maxLength: 3 });

/** Modules that import each other, in circles too. The entry imports some as it loads, and others later, in turn. */
const graphs = fc.record({
  modules: fc.array(fc.record({ imports: someModules, isCommonJs: fc.constantFrom(false, false, false, true) }), {
    minLength: COUNT,
    maxLength: COUNT,
  }),
  atStart: fc.uniqueArray(fc.nat(COUNT - 1), { maxLength: 1 }),
  later: fc.array(fc.nat(COUNT - 1), { minLength: 2, maxLength: 5 }),
});

/** Gives the files of a graph, and the code of its entry, whose `run` gives what happened. */
function write({ modules, atStart, later }, folder) {
  const nameOf = (n) => `${n}.${modules[n].isCommonJs ? "cjs" : "js"}`;
  const note = (n) => `(globalThis.trace ??= []).push(${n});`;
  const importsOf = (list, from) => list.map((n) => `import "./${from}${nameOf(n)}";`).join("");
  const files = modules.map(({ imports, isCommonJs }, n) => [
    `${folder}/${nameOf(n)}`,
    isCommonJs
      ? `${note(n)} Object.defineProperty(exports, "__esModule", { value: true }); exports.default = ${n};`
      : `${importsOf(imports, "")} ${note(n)} export default ${n};`,
  ]);
  const steps = later.map((n) => `seen.push((await import("./${nameOf(n)}")).default, [...trace]);`);
  const main = `${importsOf(atStart, "")} export async function run() { const seen = []; ${steps.join("")} return seen; }`;
  return Object.fromEntries([...files, [`${folder}/main.js`, main]]);
}

/** In one Node process, which Vitest has no hand in. */
async function outcomesOf(paths) {
  const script = `const outcomes = [];
    for (const url of ${JSON.stringify(paths.map((path) => pathToFileURL(path).href))}) {
      globalThis.trace = [];
      outcomes.push(await (await import(url)).run());
    }
    console.log(JSON.stringify(outcomes));`;
  const { stdout, stderr } = await execute(process.execPath, ["--input-type=module", "--eval", script]);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

async function split(root, folder) {
  const outdir = join(root, "dist", folder);
  const entry = `export * from "./${folder}/main.js";`;
  const { outputFiles } = await bundleInModules({ root }, { name: "lambda" }, entry, { outdir, minify: true });
  for (const { path, contents } of outputFiles) writeOutput(path, contents);
  return join(outdir, "index.mjs");
}

test("split modules run in Node's order, and give Node's exports", async () => {
  const samples = await fc.sample(graphs, { seed: Number(process.env.EDGEBOOT_SEED ?? 13), numRuns: 60 });
  const folders = samples.map((_, index) => `graph${index}`);
  const files = samples.map((graph, index) => write(graph, folders[index]));
  const root = folderWith(Object.assign({ "package.json": '{ "type": "module" }' }, ...files));

  const bundles = [];
  for (const folder of folders) bundles.push(await split(root, folder));
  expect(await outcomesOf(bundles)).toEqual(await outcomesOf(folders.map((name) => join(root, name, "main.js"))));
});

test("a module's name may hold what a URL cannot", async () => {
  const root = folderWith({
    "odd/main.js": `export const run = async () => [(await import("./c#d.js")).n, (await import("./50%.js")).n];`,
    "odd/c#d.js": "export const n = 1;",
    "odd/50%.js": "export const n = 2;",
  });
  expect(await outcomesOf([await split(root, "odd")])).toEqual([[1, 2]]);
});

test("where Node would not take the importer for a module, compiled CommonJS gives its default, as in one file", async () => {
  const root = folderWith({
    "plain/main.js": `export const run = async () => (await import("./compiled.cjs")).default;`,
    "plain/compiled.cjs": `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = 7;`,
  });
  expect(await outcomesOf([await split(root, "plain")])).toEqual([7]);
});
