import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { answerOf, appAnswering } from "../cli/answering.js";
import { build, edgeboot, execute, folderWith, REPOSITORY, writeFiles } from "../support/project.js";
import { deployLocally, installWrangler, SHELL } from "./support/wrangler.js";

/** `.ci/install-system-tools` installs them. */
const PACKAGES = join(import.meta.dirname, "real-packages");

const objects = new Map();
const s3 = createServer(async (request, response) => {
  const { pathname } = new URL(request.url, "http://s3");
  if (request.method === "PUT") objects.set(pathname, Buffer.concat(await request.toArray()));
  if (objects.has(pathname)) response.end(request.method === "GET" ? objects.get(pathname) : "");
  else response.writeHead(404).end();
});
let variables;
beforeAll(async () => {
  await once(s3.listen(0, "127.0.0.1"), "listening");
  variables = { S3_URL: `http://127.0.0.1:${s3.address().port}`, STRIPE_KEY: "sk_test_hunter2" };
});
afterAll(() => s3.close());

/** A copy of one of the applications, with the packages in a folder above it and a developer's variables. */
function project(app, files = {}) {
  const outer = folderWith();
  symlinkSync(join(PACKAGES, "node_modules"), join(outer, "node_modules"));
  const root = join(outer, "app");
  cpSync(join(PACKAGES, "src"), join(root, "src"), { recursive: true });
  const dotEnv = Object.entries(variables).map((pair) => pair.join("="));
  writeFiles(root, { "src/app.ts": app, ".dev.vars": dotEnv.join("\n"), ...files });
  return root;
}

const EVERYWHERE = appAnswering(`import { tryAll } from "./everywhere.js";`, "await tryAll()");
const ANSWERS = {
  s3: ["stored", "NotFound", "S3Client"],
  photon: [2, 1],
  jose: ["ada", "JWSSignatureVerificationFailed"],
  drizzle: ['select "id", "name" from "users" where "users"."id" = ?', [{ id: 7, name: "ada" }]],
  auth: [200, "ada@example.com", 401],
  pino: "hello",
  stripe: "function",
};

test("on Workers, as Wrangler runs a new project's output", async () => {
  const config = `name = "app"
    main = "dist/workers/index.mjs"
    compatibility_date = "2026-01-01"
    compatibility_flags = ["nodejs_compat"]
    no_bundle = true
    rules = [{ type = "ESModule", globs = ["**/*.mjs"] }]`;
  const app = EVERYWHERE.replace(
    "const api",
    `import { env } from "cloudflare:workers"; import { z } from "zod";
    z.object({ S3_URL: z.url(), OPTIONAL: z.string().optional() }).parse(env);
    const api`,
  );
  await using worker = await deployLocally(installWrangler(project(app, { "wrangler.toml": config })));
  expect(await worker.json(), worker.output()).toEqual(ANSWERS);
});

test.for(["lambda", "node"])("on %s, from the bundle alone", async (target) => {
  const bundle = await build(project(EVERYWHERE), target);
  expect(readFileSync(bundle, "utf8")).not.toContain("hunter2");
  expect(await answerOf(target, bundle, variables)).toEqual(ANSWERS);
});

test("on Lambda, in modules", async () => {
  expect(await answerOf("lambda", await build(project(EVERYWHERE), "lambda", "--split"), variables)).toEqual(ANSWERS);
});

describe("packages that need their own files", () => {
  const WITH_FILES = appAnswering(`import { tryAll } from "./with-files.js";`, "await tryAll()");
  const WORKING = { bcrypt: true, pdf: "%PDF-", transport: "through a thread" };

  test("the build names each of them, and they work once that is done", async () => {
    const cwd = project(WITH_FILES);
    const buildWith = (...names) =>
      edgeboot(["build", "--target=node", ...names.map((name) => `--external=${name}`)], { cwd });
    expect(await buildWith()).toMatchObject({ code: 1, stderr: expect.stringContaining("--external bcrypt") });
    expect(await buildWith("bcrypt")).toMatchObject({ code: 1, stderr: expect.stringContaining("--external pdfkit") });
    expect((await buildWith("bcrypt", "pdfkit")).stderr).toMatch(/warning: .*--external pino/);
    expect(await buildWith("bcrypt", "pdfkit", "pino")).toMatchObject({ code: 0, stderr: "" });
    expect(await answerOf("node", join(cwd, "dist/node/index.mjs"))).toEqual(WORKING);
  });

  test("in a pnpm workspace, a Lambda function's folder gets those that a sibling package imports", async () => {
    const lock = JSON.parse(readFileSync(join(PACKAGES, "package-lock.json"), "utf8"));
    const names = ["bcrypt", "pdfkit", "pino"];
    const dependencies = Object.fromEntries(names.map((name) => [name, lock.packages[`node_modules/${name}`].version]));
    const workspace = folderWith({
      "package.json": "{}",
      "pnpm-workspace.yaml": "packages: [apps/*, packages/*]",
      "packages/tools/package.json": JSON.stringify({
        name: "@shop/tools",
        version: "1.0.0",
        type: "module",
        exports: "./index.js",
        dependencies,
      }),
      "packages/tools/index.js": readFileSync(join(PACKAGES, "src/with-files.js")),
      "apps/api/package.json": JSON.stringify({
        dependencies: { "@shop/tools": "workspace:*", edgeboot: `link:${REPOSITORY}` },
      }),
      "apps/api/src/app.ts": WITH_FILES.replace("./with-files.js", "@shop/tools"),
      "apps/api/edgeboot.build.json": JSON.stringify({ external: names }),
    });
    const registry = (await execute("npm", ["config", "get", "registry"], { env: SHELL })).stdout.trim();
    const flags = ["--ignore-scripts", `--registry=${registry}`, `--store-dir=${join(workspace, ".store")}`];
    const install = await execute(join(PACKAGES, "node_modules/.bin/pnpm"), ["install", ...flags], {
      cwd: workspace,
      env: SHELL,
    });
    expect(install.code, install.output).toBe(0);
    for (const flags of [[], ["--split"]]) {
      expect(await answerOf("lambda", await build(join(workspace, "apps/api"), "lambda", ...flags))).toEqual(WORKING);
    }
  });
});
