import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, fixture, REPOSITORY } from "../support/project.js";

const vitestIn = (cwd) =>
  execute(process.execPath, [join(REPOSITORY, "node_modules/vitest/vitest.mjs"), "run"], {
    cwd,
    env: { ...process.env, NO_COLOR: "1" },
  });

test("the plugin gives Vitest what the build gives a bundle, on Node and inside workerd", async () => {
  expect(await vitestIn(fixture("vitest-project"))).toMatchObject({
    code: 0,
    output: expect.stringMatching(/Tests +2 passed/),
  });
});

test("the example's own tests pass", async () => {
  expect(await vitestIn(join(REPOSITORY, "examples/shortlinks"))).toMatchObject({
    code: 0,
    output: expect.stringMatching(/Tests +\d+ passed/),
  });
});
