import { readdirSync, readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { build, execute, folderWith } from "../support/project.js";
import { IN_MODULES } from "../support/workerd.js";
import { answerOf, appAnswering } from "./answering.js";

/** Every way to get a name, with names that collide with each other, with globals and with minified ones. */
const SHAPES = `
export class NotFoundError extends Error { constructor() { super(); this.name = new.target.name; } }
export class Self { static make() { return { Self: new Self() }; } static { this.early = this.name; } }
class Response {} class e {} class Größe {}
export function declared() { return { declared }; }
export const arrow = () => 1, holdsIn = (key) => key in arrow;
for (let turn = 0; turn < 1; turn++) arrow();
export async function* generated() {}
export default function () {}
let late; late = function () {};
const renamed = class Inner {}, own = function inner() { return inner; };
const members = { key: () => 1, "a key": function () {}, delete: class {}, borrowed: arrow };
class Fields { field = () => 1; #hidden = () => 1; static of = () => new Fields(); hidden() { return this.#hidden; } }
function nest({ fallback = () => 1 } = {}) { function deep() {} class Local {} const local = () => 1; return [deep, Local, local, fallback]; }
export const names = () => [
  new NotFoundError().name, Self.early, Self.make().Self.constructor.name, Object.keys(declared())[0], holdsIn("name"),
  ...[Response, e, Größe, declared, arrow, holdsIn, generated, late, renamed, own(), ...Object.values(members),
    new Fields().field, new Fields().hidden(), Fields.of, ...nest()].map(({ name }) => name),
];
export function fail() { return new Error("marker"); }`;

const FILES = {
  "src/first.mjs": SHAPES,
  "src/later.mjs": SHAPES,
  "node_modules/second/index.mjs": SHAPES,
  "node_modules/common/index.js":
    "class NotFoundError {} function declared() {} exports.names = () => [NotFoundError.name, declared.name];",
  "src/all.mjs": `import * as first from "./first.mjs"; import * as second from "second/index.mjs"; import common from "common";
    globalThis.kept = [first.fail, second.fail];
    export const all = async () => [first, second, common, await import("./later.mjs")].map(({ names }) => names());`,
  "src/app.ts": appAnswering(
    `import { all } from "./all.mjs"; import { HTTPException } from "hono/http-exception";`,
    "[await all(), new HTTPException(404).constructor.name]",
  ),
  "wrangler.toml": IN_MODULES,
};

let root;
let bundle;
beforeAll(async () => {
  root = folderWith(FILES);
  bundle = await build(root, "workers");
});

test("classes and functions have the names that Node gives them without a build", async () => {
  const script = `import { all } from "${pathToFileURL(join(root, "src/all.mjs"))}"; console.log(JSON.stringify(await all()));`;
  const { stdout } = await execute(process.execPath, ["--input-type=module", "-e", script]);
  expect(await answerOf("workers", bundle)).toEqual([JSON.parse(stdout), "HTTPException"]);
});

test("the source maps still lead to the right line and column", () => {
  const chunks = join(dirname(bundle), "chunks");
  const modules = readdirSync(chunks).filter((name) => name.endsWith(".mjs"));
  const places = modules.flatMap((name) => {
    const map = new SourceMap(JSON.parse(readFileSync(join(chunks, `${name}.map`), "utf8")));
    const lines = readFileSync(join(chunks, name), "utf8").split("\n");
    return lines.flatMap((line, row) => [...line.matchAll(/"marker"/g)].map(({ index }) => map.findEntry(row, index)));
  });
  const lines = SHAPES.split("\n");
  const written = { originalLine: lines.length - 1, originalColumn: lines.at(-1).indexOf('"marker"') };
  expect(places).toMatchObject([written, written, written]);
});

test("an ordinary application pays for its names with no call as it loads", async () => {
  const preamble = `class Links { find = () => 1; } function make() { return new Links(); } const twice = () => [make(), make()];`;
  const code = readFileSync(
    await build({ "src/app.ts": appAnswering(preamble, "[twice(), twice()]") }, "workers"),
    "utf8",
  );
  const [, helper] = /([\w$]+)=\(.,.\)=>[\w$]+\(.,"name"/.exec(code);
  expect(code).toMatch(/class Links\{find=\(\)=>1.*function make\(\).*twice=\(\)=>/s);
  expect(code.split(/(?<![\w$.#])(?=[\w$]+\()/).filter((rest) => rest.startsWith(`${helper}(`))).toEqual([]);
});
