import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { answerOf, appAnswering } from "../cli/answering.js";
import { build, edgeboot, folderWith } from "../support/project.js";
import { IN_MODULES } from "../support/workerd.js";
import { deployLocally, installWrangler, wranglerDev } from "./support/wrangler.js";

const MAIN = 'name = "app"\nmain = "dist/workers/index.mjs"\n';
/** Exports `add`. */
const WASM = Buffer.from("0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b", "hex");

const manifest = (fields) => JSON.stringify({ version: "1.0.0", ...fields });
const attempt = (files, target, flags = [], env = {}) => {
  const cwd = typeof files === "string" ? files : folderWith(files);
  return edgeboot(["build", `--target=${target}`, ...flags], { cwd, env });
};

function allOutputOf(root) {
  const files = readdirSync(join(root, "dist"), { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
  return files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8")).join();
}

test("a rule for .sql leaves schema.sql.ts to be code", async () => {
  const app = appAnswering(`import { table } from "./schema.sql";`, "table");
  const bundle = await build({ "src/app.ts": app, "src/schema.sql.ts": `export const table = "users";` }, "lambda");
  expect(await answerOf("lambda", bundle)).toBe("users");
});

describe("imports, as Wrangler has them", () => {
  const IMPORTS = `import wasm from "./add.wasm"; import font from "./font.ttf"; import blob from "./blob.bin";
    import note from "./note.md"; import padded from "left-pad";
    const { add } = new WebAssembly.Instance(wasm).exports;
    const facts = [add(1, 2), font instanceof ArrayBuffer, [...new Uint8Array(blob)], note, padded, RELEASE];`;
  const FILES = {
    "src/add.wasm": WASM,
    "src/font.ttf": "font",
    "src/blob.bin": Buffer.from([0, 255]),
    "src/note.md": "# Grüße",
    "src/pad.js": "export default 'aliased';",
  };
  const FACTS = [3, true, [0, 255], "# Grüße", "aliased", "1.2"];
  const RULES = [
    { type: "Data", globs: ["**/*.ttf"], fallthrough: true },
    { type: "Text", globs: ["**/*.md"], fallthrough: true },
  ];
  const SETTINGS = { rules: RULES, alias: { "left-pad": "./src/pad.js" }, define: { RELEASE: "'1.2'" } };

  // At this date workerd has no node:tty, and Wrangler gives it a polyfill.
  const CONFIG = { name: "app", compatibility_date: "2026-01-01", compatibility_flags: ["nodejs_compat"], ...SETTINGS };
  const WORKER = {
    ...FILES,
    "node_modules/mapped/package.json": manifest({
      main: "index.js",
      browser: { "./node.js": "./browser.js", "./gone.js": false },
    }),
    "node_modules/mapped/index.js": `module.exports = [require("./node.js"), require("./gone.js"), require("tty").isatty(1)];`,
    "node_modules/mapped/node.js": `module.exports = require("fs").readFileSync(__dirname + "/node.js", "utf8");`,
    "node_modules/mapped/browser.js": `module.exports = "browser";`,
    "node_modules/mapped/gone.js": `module.exports = "there";`,
  };
  const preamble = `${IMPORTS} import mapped from "mapped"; const cache = caches.default;`;
  const expression = "[facts, mapped, navigator.userAgent, typeof cache.match]";
  const EXPECTED = [FACTS, ["browser", {}, false], "Cloudflare-Workers", "function"];

  test("Wrangler alone gives the expected values", async () => {
    const root = folderWith({
      ...WORKER,
      "src/index.js": `${preamble} export default { fetch: () => Response.json(${expression}) };`,
      "wrangler.json": JSON.stringify({ ...CONFIG, main: "src/index.js" }),
    });
    await using worker = await wranglerDev(root);
    expect(await worker.json()).toEqual(EXPECTED);
  });

  test.for([
    ["no_bundle", { no_bundle: true, rules: [{ type: "ESModule", globs: ["**/*.mjs"] }, ...RULES] }, "production"],
    ["Wrangler's bundler after it", {}, "development"],
  ])("and so does the build, with %s", async ([, more, nodeEnv]) => {
    const root = folderWith({
      ...WORKER,
      "src/app.ts": appAnswering(preamble, `[${expression}, process.env.NODE_ENV]`),
      "wrangler.json": JSON.stringify({ ...CONFIG, main: "dist/workers/index.mjs", ...more }),
    });
    await using worker = await deployLocally(installWrangler(root));
    expect(await worker.json()).toEqual([EXPECTED, nodeEnv]);
    expect(readdirSync(join(root, "dist/workers/files")).join()).toMatch(/add-.*blob-.*font-/);
  });

  test.for(["lambda", "node", "bun", "deno"])("edgeboot.build.json says the same for %s", async (target) => {
    const files = {
      ...FILES,
      "src/app.ts": appAnswering(IMPORTS, "[facts, process.env.NODE_ENV]"),
      "edgeboot.build.json": JSON.stringify(SETTINGS),
    };
    const bundle = await build(files, target);
    expect(await answerOf(target, bundle)).toEqual([FACTS, "production"]);
    expect(await answerOf(target, bundle, { NODE_ENV: "staging" })).toEqual([FACTS, "staging"]);
  });

  test.for([
    ['{ "loaders": {} }', 'unknown key "loaders"'],
    ['{ "rules": [{ "type": "Font", "globs": [] }] }', 'malformed "rules"'],
    ["[]", "is not an object"],
  ])("the settings %s are refused", async ([text, message]) => {
    const { stderr } = await attempt({ "src/app.ts": appAnswering("", "1"), "edgeboot.build.json": text }, "node");
    expect(stderr).toContain(message);
  });

  test("an environment with another define has to tell the build its name", async () => {
    const config = `${MAIN}${IN_MODULES}define.API = "'dev'"\nbuild.command = "edgeboot build"\n[env.prod]\ndefine.API = "'prod'"\n`;
    const files = { "src/app.ts": appAnswering("", "API"), "wrangler.toml": config };
    expect((await attempt(files, "workers")).stderr).toContain(
      'set env.prod.build.command to "edgeboot build --env prod"',
    );
    const told = { ...files, "wrangler.toml": `${config}build.command = "edgeboot build --env prod"` };
    expect(await answerOf("workers", await build(told, "workers"))).toBe("dev");
    expect(await answerOf("workers", await build(told, "workers", "--env=prod"))).toBe("prod");
  });

  test("a second Wrangler config with Hyperdrive keeps pg in the bundle", async () => {
    const files = {
      "src/app.ts": `import { sql } from "edgeboot/sql";${appAnswering("", "1").replace("beans:", "starters: [sql], beans:")}`,
      "node_modules/pg/package.json": "{}",
      "wrangler.toml": `${MAIN}${IN_MODULES}[[d1_databases]]\nbinding = "DB"`,
    };
    const prod = { "wrangler.prod.toml": `${MAIN}${IN_MODULES}[[hyperdrive]]\nbinding = "DB"` };
    const hasPg = async (project) => {
      const root = folderWith(project);
      expect(await attempt(root, "workers")).toMatchObject({ code: 0 });
      return allOutputOf(root).includes("pg-protocol");
    };
    expect([await hasPg(files), await hasPg({ ...files, ...prod })]).toEqual([false, true]);
  });
});

test("a module that one package imports lazily and another passes on has run before it is used", async () => {
  const library = manifest({ type: "module", sideEffects: false });
  const files = {
    "src/app.ts": appAnswering(
      `import { make } from "outer"; import { later } from "lazy"; const made = make();`,
      "[made, await later()]",
    ),
    "node_modules/outer/package.json": library,
    "node_modules/outer/index.js": 'export * from "./middle.js";',
    "node_modules/outer/middle.js": 'export * from "inner";',
    "node_modules/inner/package.json": library,
    "node_modules/inner/index.js": 'const made = new Set(["made"]); export const make = () => [...made];',
    "node_modules/lazy/index.js": 'export const later = async () => (await import("inner")).make();',
  };
  expect(await answerOf("node", await build(files, "node"))).toEqual([["made"], ["made"]]);
});

describe("variables that modules read as they load", () => {
  const READS = `import { env } from "cloudflare:workers"; import { property, setting, bean } from "edgeboot";
    const site = new URL(env.SITE_URL);
    if (!process.env.API_KEY || !{ ...env }.LIMITS.most) throw new Error("No key");
    const later = property("shop.key", setting.string(env.API_KEY));`;
  const app = appAnswering(READS, "site.host").replace(
    "[api]",
    `[api, bean("shop", { inject: [later], create: () => 1 })]`,
  );
  const config = `${MAIN}${IN_MODULES}[vars]\nSITE_URL = "https://hunter1.example"\nLIMITS = { most = 1 }`;

  test("come from vars and .dev.vars, and none enters the output", async () => {
    const root = folderWith({ "src/app.ts": app, "wrangler.toml": config, ".dev.vars": 'API_KEY="hunter2"' });
    expect(await attempt(root, "workers")).toMatchObject({ code: 0, stderr: "" });
    expect(allOutputOf(root)).not.toMatch(/hunter\d/);
    const env = { SITE_URL: "https://shop.example", API_KEY: "real", LIMITS: { most: 2 } };
    expect(await answerOf("workers", join(root, "dist/workers/index.mjs"), env)).toBe("shop.example");
  });

  test("one that is missing is named, with a way to build that works", async () => {
    const root = folderWith({ "src/app.ts": app, "wrangler.toml": config });
    expect((await attempt(root, "workers")).stderr).toMatch(/had read API_KEY, which is not set.*API_KEY=placeholder/s);
    expect(await attempt(root, "workers", [], { API_KEY: "hunter3" })).toMatchObject({ code: 0 });
    expect(allOutputOf(root)).not.toMatch(/hunter\d/);
  });

  test("a .env with a comment in another code page is warned of, and still read", async () => {
    const file = Buffer.from("# \xcf\xf0\xe8\xe2\xe5\xf2 \xec\xe8\xf0\nSITE_URL=https://a.example", "latin1");
    const files = { "src/app.ts": appAnswering("const site = new URL(process.env.SITE_URL);", "site"), ".env": file };
    expect(await attempt(files, "node")).toMatchObject({ code: 0, stderr: expect.stringMatching(/\.env:1:3.*UTF-8/) });
  });

  test("a module that exits without a variable gets it from .env", async () => {
    const files = { "src/app.ts": appAnswering("if (!process.env.KEY) process.exit(3);", "1"), ".env": "KEY=a" };
    expect(await attempt(files, "node")).toMatchObject({ code: 0, stdout: expect.stringContaining("Built") });
  });

  test("a secret that is only taken apart need not be there", async () => {
    const preamble = `import { env } from "cloudflare:workers"; const keys = env.KEYS.split(",");`;
    const bundle = await build({ "src/app.ts": appAnswering(preamble, "keys") }, "workers");
    expect(await answerOf("workers", bundle, { KEYS: "a,b" })).toEqual(["a", "b"]);
  });
});

describe("packages with files of their own", () => {
  const elf = (machine) => Buffer.concat([Buffer.from("\x7fELF"), Buffer.alloc(14), Buffer.from([machine, 0])]);
  const FILES = {
    "src/app.ts": appAnswering(`import fonts from "fonts";`, "fonts()"),
    "node_modules/fonts/package.json": manifest({
      dependencies: { shared: "1", helper: "1" },
      optionalDependencies: { absent: "1" },
    }),
    "node_modules/fonts/index.js": `const file = require("path").join(__dirname, "font.txt"), mode = process.env.NODE_ENV;
      module.exports = () => [require("fs").readFileSync(file, "utf8"), require("shared"), require("helper"), mode];`,
    "node_modules/fonts/font.txt": "serif",
    "node_modules/fonts/node_modules/shared/package.json": manifest({}),
    "node_modules/fonts/node_modules/shared/index.js": "module.exports = 1;",
    "node_modules/helper/package.json": manifest({ dependencies: { shared: "2" } }),
    "node_modules/helper/index.js": `module.exports = require("shared");`,
    "node_modules/shared/package.json": manifest({}),
    "node_modules/shared/index.js": "module.exports = 2;",
  };

  test("one that reads a file later is named with --external", async () => {
    expect(await attempt(FILES, "node")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("--external fonts"),
    });
  });

  test("a Lambda function's folder gets it, with the right version of all that it needs", async () => {
    const bundle = await build(FILES, "lambda", "--external=fonts");
    expect(await answerOf("lambda", bundle)).toEqual(["serif", 1, 2, "production"]);
  });

  test.for(["node", "bun"])("on %s it is imported from above, and may be called as modules load", async (target) => {
    const root = folderWith({
      ...FILES,
      "src/app.ts": appAnswering(`import fonts from "fonts"; const read = fonts();`, "read"),
    });
    expect(await attempt(root, target, ["--external=fonts"])).toMatchObject({ code: 0 });
    // Bun runs a CommonJS package before any module that could set the variable.
    const mode = target === "bun" ? null : "production";
    expect(await answerOf(target, join(root, "dist", target, "index.mjs"))).toEqual(["serif", 1, 2, mode]);
  });

  test("but not one that a layer provides", async () => {
    const bundle = await build({ ...FILES, "edgeboot.build.json": '{ "provided": ["fonts"] }' }, "lambda");
    expect(existsSync(join(dirname(bundle), "node_modules"))).toBe(false);
  });

  test("native code for another platform than the function's is warned of", async () => {
    const warningFor = async (machine) =>
      (await attempt({ ...FILES, "node_modules/helper/a.node": elf(machine) }, "lambda", ["--external=fonts"])).stderr;
    expect(await warningFor(183)).toMatch(/helper has native code for Linux arm64.*runs on Linux x86_64/);
    expect(await warningFor(62)).toBe("");
  });
});
