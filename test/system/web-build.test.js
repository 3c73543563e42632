import { existsSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { edgeboot, folderWith } from "../support/project.js";

const app = (options = "") => `
import { application } from "edgeboot";
import { routes } from "edgeboot/web";
import { Hono } from "hono";
export default application({ name: "a", beans: [routes("api", { create: () => new Hono() })], ${options} });`;

const wrangler = 'name = "a"\ncompatibility_date = "2026-12-01"\n';

test("the check finds a public/ that would not be served", async () => {
  const cwd = folderWith({
    "src/app.ts": app(),
    "public/a.txt": "",
    "wrangler.toml": wrangler,
  });
  const { code, output } = await edgeboot(["check"], { cwd });
  expect(code).toBe(1);
  expect(output).toMatch(/\[assets\]\s+directory = "public"/);
});

test("public/ is copied beside the bundle, without hidden, removed or outside files", async () => {
  const cwd = folderWith({
    "src/app.ts": app(),
    "public/a/b.txt": "b",
    "public/old.txt": "",
    "public/.env": "",
    secret: "",
  });
  const run = (...flags) => edgeboot(["build", "--target", "lambda", ...flags], { cwd });
  await run();
  rmSync(join(cwd, "public/old.txt"));
  await run();
  expect(readdirSync(join(cwd, "dist/lambda/public"), { recursive: true }).sort()).toEqual([
    ".edgeboot",
    "a",
    join("a", "b.txt"),
  ]);

  const foreign = folderWith({ "public/mine.txt": "" });
  expect((await run("--out-dir", foreign)).output).toContain("EB_PUBLIC_INVALID");
  expect(existsSync(join(foreign, "public/mine.txt"))).toBe(true);

  symlinkSync(join(cwd, "secret"), join(cwd, "public/link"));
  expect(await run()).toMatchObject({ code: 1, output: expect.stringContaining("public/link is a link") });
});
