import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "vitest";
import { startLambda } from "../../support/lambda.js";
import { build, edgeboot, folderWith, writeFiles } from "../../support/project.js";

const appWith = (preamble = "", beans = "") => `
  import { application, bean } from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";
  ${preamble}
  const api = routes("api", {
    create: () => new Hono()
      .get("/plain", (c) => c.json("plain"))
      .get("/report", async (c) => c.json((await import("./report.ts")).default))
      .get("/failure", async () => (await import("./report.ts")).fail()),
  });
  export default application({ name: "app", beans: [api, ${beans}] });`;

const FILES = {
  "src/app.ts": appWith(),
  "src/report.ts": `export default { folder: import.meta.dirname };
    export function fail() { throw new Error("No report"); }`,
};

const modulesBeside = (bundle) => readdirSync(dirname(bundle)).filter((name) => /^index\..+\.mjs$/.test(name));

describe.concurrent("edgeboot build --target lambda", () => {
  test("writes an index.mjs that works alone", async ({ expect }) => {
    const alone = join(folderWith(), "index.mjs");
    copyFileSync(await build(FILES, "lambda"), alone);
    await using lambda = await startLambda(alone);
    expect(await lambda.json("/report")).toEqual({ folder: dirname(alone) });
  });

  test("with --split, a planned start and its first request import nothing more", async ({ expect }) => {
    const bundle = await build(FILES, "lambda", "--split");
    const onDemand = modulesBeside(bundle).filter((name) => !name.startsWith("index.chunk-"));
    expect(onDemand).toEqual(
      expect.arrayContaining([expect.stringMatching(/planner/), expect.stringMatching(/report/)]),
    );
    for (const name of onDemand) rmSync(join(dirname(bundle), name));
    await using lambda = await startLambda(bundle);
    expect(await lambda.json("/plain")).toBe("plain");
  });

  test("with --split, a module finds the function's folder, and an error its source", async ({ expect }) => {
    const bundle = await build({ ...FILES, "public/terms.txt": "The terms" }, "lambda", "--split");
    await using lambda = await startLambda(bundle, undefined, { env: { NODE_OPTIONS: "--enable-source-maps" } });
    expect(await lambda.json("/report")).toEqual({ folder: dirname(bundle) });
    expect(await (await lambda.fetch("/terms.txt")).text()).toBe("The terms");
    expect((await lambda.fetch("/failure")).status).toBe(500);
    await expect.poll(() => lambda.logs.join()).toContain("src/report.ts:2:");
  });

  test("with --split, a start that has to plan still ends in the init phase", async ({ expect }) => {
    const slow = `bean("slow", { create: () => new Promise((resolve) => setTimeout(resolve, 300)) })`;
    const bundle = await build({ ...FILES, "src/app.ts": appWith("", slow) }, "lambda", "--split");
    const env = { SERVER_CORS_ALLOWED_ORIGINS: "https://shop.example" };
    await using lambda = await startLambda(bundle, "function-url-streamed", { env });
    await expect.poll(() => lambda.logs.join(), { timeout: 100 }).toContain("Started app");
    const { headers } = await lambda.fetch("/plain", { headers: { Origin: "https://shop.example" } });
    expect(headers.get("Access-Control-Allow-Origin")).toBe("https://shop.example");
  });

  test("removes the modules of an earlier build, and no file of yours", async ({ expect }) => {
    const cwd = folderWith({ ...FILES, "dist/lambda/sales-DECEMBER.csv": "mine" });
    const bundle = join(cwd, "dist/lambda/index.mjs");
    await edgeboot(["build", "--target=lambda", "--split"], { cwd });
    const first = modulesBeside(bundle);
    writeFiles(cwd, { "src/report.ts": "export default 2;" });
    await edgeboot(["build", "--target=lambda", "--split"], { cwd });
    expect(modulesBeside(bundle)).toHaveLength(first.length);
    await edgeboot(["build", "--target=lambda"], { cwd });
    expect(modulesBeside(bundle)).toEqual([]);
    expect(readdirSync(dirname(bundle))).toContain("sales-DECEMBER.csv");
  });

  test("with --split and a top-level await, it warns and writes one file", async ({ expect }) => {
    const cwd = folderWith({ ...FILES, "src/app.ts": appWith("await 0;") });
    const { code, stderr } = await edgeboot(["build", "--target=lambda", "--split"], { cwd });
    expect([code, stderr]).toEqual([0, expect.stringContaining("--split has no effect")]);
    await using lambda = await startLambda(join(cwd, "dist/lambda/index.mjs"));
    expect(await lambda.json("/plain")).toBe("plain");
    expect(modulesBeside(join(cwd, "dist/lambda/index.mjs"))).toEqual([]);
  });
});
