import { join } from "node:path";
import { edgeboot } from "edgeboot/vite";
import { expect, test } from "vitest";
import { execute, fixture, folderWith, REPOSITORY } from "../support/project.js";

const vitestIn = (cwd) =>
  execute(process.execPath, [join(REPOSITORY, "node_modules/vitest/vitest.mjs"), "run"], {
    cwd,
    env: { ...process.env, NO_COLOR: "1" },
  });

test("the plugin gives Vitest what the build gives a bundle, on Node and inside workerd", async () => {
  expect(await vitestIn(fixture("vitest-project"))).toMatchObject({
    code: 0,
    output: expect.stringMatching(/Tests +6 passed/),
  });
});

test("the example's own tests pass", async () => {
  expect(await vitestIn(join(REPOSITORY, "examples/shortlinks"))).toMatchObject({
    code: 0,
    output: expect.stringMatching(/Tests +\d+ passed/),
  });
});

test.for([
  ["build", [expect.stringContaining("application.yml puts a secret into the bundle: db.password")], false],
  ["serve", [], true],
])("only a build warns of secrets and leaves files out: vite %s", async ([command, expected, hasExcluded]) => {
  const root = folderWith({
    "src/app.ts": 'import { application } from "edgeboot"; export default application({ name: "shop" });',
    "application.yml": "db.password: hunter2",
    "application-local.yml": "shop.title: only-here",
    "edgeboot.build.json": JSON.stringify({ exclude: ["application-local.yml"] }),
  });
  const plugin = edgeboot();
  const warnings = [];
  plugin.configResolved({ root, command });
  const context = { addWatchFile() {}, warn: (warning) => warnings.push(warning) };
  const code = await plugin.load.call(context, join(root, "src/app.ts"));
  expect([warnings, code.includes("only-here")]).toEqual([expected, hasExcluded]);
});
