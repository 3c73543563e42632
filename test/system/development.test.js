import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectFiles } from "../../lib/src/cli/new/template.js";
import { CLI, execute, folderWith, REPOSITORY, writeFiles } from "../support/project.js";
import { freePort } from "./support/server-process.js";
import { SHELL, startDevServer, wranglerDev } from "./support/wrangler.js";

const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

/** A new project, with edgeboot as an installed copy: Vite treats a linked package as the project's own code. */
function newProject(files = {}) {
  const root = folderWith({ ...projectFiles("shop", "*"), ...files });
  const installed = join(root, "node_modules/edgeboot");
  for (const name of ["bin", "lib", "package.json"])
    cpSync(join(REPOSITORY, name), join(installed, name), { recursive: true });
  symlinkSync(join(REPOSITORY, "node_modules"), join(installed, "node_modules"));
  mkdirSync(join(root, "node_modules/@cloudflare"));
  for (const name of ["hono", "kysely", "vitest", "@cloudflare/workers-types"]) {
    symlinkSync(join(REPOSITORY, "node_modules", name), join(root, "node_modules", name));
  }
  return root;
}

const routeModule = (
  name,
  expression,
  inject = "",
) => `import { routes } from "edgeboot/web"; import { Hono } from "hono";
  ${inject && `import { database } from "edgeboot/sql";`}
  export const ${name} = routes("${name}", { inject: [${inject}], create: (db) => new Hono().get("/${name}", async (c) => c.json(${expression})) });`;

test("edgeboot dev holds requests during a rebuild, and keeps serving when one fails", async () => {
  const root = newProject({ "src/mode.ts": routeModule("mode", "process.env.NODE_ENV") });
  const port = await freePort();
  await using dev = await startDevServer([CLI, "dev", `--port=${port}`, "--", "--server.address=127.0.0.1"], root);
  expect([await dev.json("/mode"), dev.output()]).toEqual(["development", expect.stringContaining(`:${port}`)]);
  const restarts = () => dev.output().split("Restarting").length - 1;

  const answers = new Set();
  const asking = (async () => {
    while (!answers.has("Howdy, world!") && answers.size < 3) answers.add(await dev.text());
  })();
  writeFiles(root, { "application.yml": "greeting.word: Howdy" });
  await eventually(restarts).toBe(1);
  expect(await dev.text()).toBe("Howdy, world!");
  await asking;
  expect([...answers].filter((answer) => answer !== "Hello, world!")).toEqual(["Howdy, world!"]);

  writeFiles(root, { "src/mode.ts": 'import "edgeboot"; export const = ;' });
  await eventually(dev.output).toContain("Still serving");
  expect(await dev.json("/mode")).toBe("development");

  writeFiles(root, { "src/mode.ts": routeModule("mode", '"mended"') });
  await eventually(restarts).toBe(3);
  expect(await dev.json("/mode")).toBe("mended");
});

test("wrangler dev sees each kind of change, although one process does all the builds", async () => {
  const root = newProject({
    "src/mode.ts": routeModule("mode", "process.env.NODE_ENV"),
    "application.yml": "greeting.word: ${WORD}",
    ".dev.vars": "WORD=Hello",
    "src/thrown.ts": `import { HTTPException } from "hono/http-exception";
      ${routeModule("thrown", "await Promise.reject(new HTTPException(418))")}`,
  });
  await using dev = await wranglerDev(root);
  expect([await dev.text(), await dev.json("/mode")]).toEqual(["Hello, world!", "development"]);
  expect((await dev.fetch("/thrown")).status).toBe(418);
  expect(dev.output()).not.toContain("Needed at run time");

  writeFiles(root, { "src/added.ts": routeModule("added", "1") });
  await eventually(() => dev.text("/added")).toBe("1");
  writeFiles(root, { "src/added.ts": 'import "edgeboot"; export const = ;' });
  await eventually(dev.output).toContain("EB_BUILD_FAILED");
  rmSync(join(root, "src/added.ts"));
  writeFiles(root, { "application.yml": "greeting.word: Howdy" });
  await eventually(() => dev.text()).toBe("Howdy, world!");
  expect((await dev.fetch("/added")).status).toBe(404);
});

test("Cloudflare's Vite plugin starts cold, sees new modules and migrations, and builds with a plan", async () => {
  const tools = join(import.meta.dirname, "real-packages/node_modules");
  const root = newProject({
    "src/app.ts": `import { application } from "edgeboot"; import { sql } from "edgeboot/sql";
      export default application({ name: "shop", scan: true, starters: [sql] });`,
    "src/worker.ts": `import { workers } from "edgeboot/workers"; import app from "./app.ts"; export default workers(app);`,
    "src/plan.ts": `import { Introspection } from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";
      export const plan = routes("plan", { inject: [Introspection], create: ({ plan }) => new Hono().get("/plan", (c) => c.json(plan)) });`,
    "db/migrations/0001_a.sql": "create table a (id integer);",
    "wrangler.toml": `name = "shop"\nmain = "src/worker.ts"\ncompatibility_date = "2026-10-01"\n[[d1_databases]]\nbinding = "DB"`,
    "vite.config.js": `import { cloudflare } from "@cloudflare/vite-plugin"; import { edgeboot } from "edgeboot/vite";
      export default { plugins: [edgeboot(), cloudflare({ inspectorPort: false })] };`,
  });
  for (const name of ["vite", "@cloudflare/vite-plugin"])
    symlinkSync(join(tools, name), join(root, "node_modules", name));
  const vite = join(tools, "vite/bin/vite.js");
  const serve = async (command) => {
    const port = await freePort();
    return startDevServer([vite, command, "--host=127.0.0.1", `--port=${port}`], root);
  };
  {
    await using dev = await serve("dev");
    expect(await dev.text()).toBe("Hello, world!");
    writeFiles(root, {
      "src/rows.ts": routeModule("rows", `await db.selectFrom("b").selectAll().execute()`, "database()"),
    });
    await eventually(async () => (await dev.fetch("/rows")).status).toBe(500);
    writeFiles(root, { "db/migrations/0002_b.sql": "create table b (id integer); insert into b values (7);" });
    await eventually(() => dev.text("/rows")).toBe('[{"id":7}]');
  }
  expect(await execute(process.execPath, [vite, "build"], { cwd: root, env: SHELL })).toMatchObject({
    code: 0,
    output: expect.stringContaining("Planned for the default deployment"),
  });
  await using built = await serve("preview");
  expect(await built.text("/rows")).toBe('[{"id":7}]');
  expect(await built.json("/plan")).toEqual({ used: true, deployment: "the default deployment" });
});

test("in a new project, bindings have their types, and wrangler types gives Durable Objects theirs", async () => {
  const root = newProject({
    "src/room.ts": `import { DurableObject } from "cloudflare:workers";
      export class Room extends DurableObject { count(): number { return 1; } }`,
    "src/typed.ts": `import type { Key } from "edgeboot"; import { routes } from "edgeboot/web"; import { Hono } from "hono";
      import { optional } from "edgeboot"; import { durableObjects, r2, service } from "edgeboot/workers";
      const inferred: Key<{ login(): void }> = service("AUTH");
      const generic = <T>(name: string): Key<T> => service<T>(name);
      export const typed = routes("typed", {
        inject: [r2("FILES"), durableObjects("ROOMS"), optional(service("AUTH")), optional(durableObjects("OTHER"))],
        create: (files, rooms, auth, other) => new Hono()
          .get("/file", async () => new Response((await files.get("a"))?.body))
          .put("/file", async (c) => c.json((await files.put("a", c.req.raw.body))?.key))
          .get("/auth", (c) => auth!.fetch(c.req.raw))
          .get("/other", (c) => other!.getByName("a").fetch(c.req.raw))
          .get("/count", async (c) => c.text((await rooms.getByName("a").count()).toFixed()))
          // @ts-expect-error
          .get("/none", (c) => rooms.getByName("a").absent()),
      });`,
  });
  const append = (path, text) => writeFiles(root, { [path]: readFileSync(join(root, path), "utf8") + text });
  append("src/app.ts", 'export { Room } from "./room.ts";');
  append(
    "wrangler.toml",
    '[[r2_buckets]]\nbinding = "FILES"\n[[durable_objects.bindings]]\nname = "ROOMS"\nclass_name = "Room"',
  );
  const run = (script, ...args) =>
    execute(process.execPath, [join(REPOSITORY, "node_modules", script), ...args], { cwd: root, env: SHELL });
  expect(await run("wrangler/bin/wrangler.js", "types", "--include-runtime=false")).toMatchObject({ code: 0 });
  expect(await run("typescript/bin/tsc")).toMatchObject({ code: 0, output: "" });
});
