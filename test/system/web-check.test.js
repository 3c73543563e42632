import { expect, test } from "vitest";
import { edgeboot, folderWith, writeFiles } from "../support/project.js";

const wrangler = (assets) => `name = "a"\ncompatibility_date = "2026-12-01"\n[assets]\ndirectory = "public"\n${assets}`;

const guarded = (order) => `
import { application } from "edgeboot";
import { filter } from "edgeboot/web";
const guard = filter("auth", { path: "/private/*", order: ${order}, create: () => (c) => c.body(null, 401) });
export default application({ name: "a", beans: [guard] });`;

test("files that Workers would serve past a guard, or though they are hidden, are warned of until that is mended", async () => {
  const cwd = folderWith({
    "src/app.ts": guarded(0),
    "public/private/report.txt": "",
    "public/.env": "",
    "public/a/.git/config": "",
    "public/.well-known/security.txt": "",
    "wrangler.toml": wrangler(""),
  });
  const before = await edgeboot(["check"], { cwd });
  expect(before.code).toBe(0);
  expect(before.output).toMatch(/would serve public\/\.env and 1 more.*\.assetsignore:\s+\/\.env\s+\/a\/\.git\n/s);
  expect(before.output).toMatch(
    /"auth" covers public\/private\/report.txt.*order below -1100.*run_worker_first = true/,
  );

  writeFiles(cwd, {
    "src/app.ts": guarded(-2000),
    "public/.assetsignore": "/.env\n.git\n",
    "wrangler.toml": wrangler('binding = "ASSETS"\nrun_worker_first = ["/private", "/private/*"]'),
  });
  expect((await edgeboot(["check"], { cwd })).output).not.toMatch(/would serve|covers/);
});

test("the filter that counts requests is not taken for a guard of the files", async () => {
  const cwd = folderWith({
    "src/app.ts": `import { application } from "edgeboot"; import { builtInMetrics } from "edgeboot/metrics";
      export default application({ name: "a", beans: [builtInMetrics] });`,
    "public/terms.txt": "",
    "wrangler.toml": wrangler(""),
  });
  expect(await edgeboot(["check"], { cwd })).toMatchObject({ code: 0, output: expect.not.stringContaining("covers") });
});

test("two controllers for one route, and a flash cookie that no browser would keep, are found before the start", async () => {
  const cwd = folderWith({
    "application.yml": "server.flash.max-age: 401d",
    "src/app.ts": `
      import { application } from "edgeboot";
      import { Controller, Get } from "edgeboot/decorators";
      import { Flash } from "edgeboot/web";
      @Controller({ path: "/a", inject: [Flash] }) class One { @Get("/:id") find() {} }
      @Controller() class Two { @Get("/a/:code") find() {} }
      export default application({ name: "a", beans: [One, Two] });`,
  });
  const { code, output } = await edgeboot(["check", "--target", "node"], { cwd });
  expect(code).toBe(1);
  expect(output).toContain('"one.routes" and "two.routes" both map GET /a/:code.');
  expect(output).toContain('server.flash.max-age is "401d", which is longer than 400 days.');
});
