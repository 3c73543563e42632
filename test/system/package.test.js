import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { execute, folderWith, REPOSITORY } from "../support/project.js";
import { IN_MODULES } from "../support/workerd.js";

/** As a user's shell has it: without what `npm run` and Vitest add. */
const SHELL = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV|INIT_CWD)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
  NO_COLOR: "1",
};

async function run(command, cwd, env = SHELL) {
  const { code, stdout, output } = await execute("sh", ["-c", command], { cwd, env });
  if (code !== 0) throw new Error(`${command} exited with ${code}:\n${output}`);
  return stdout.trim();
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a server for the rest of the test, and gives a function that reads a path of it. */
async function serve(commandFor, cwd, env = SHELL) {
  const port = await freePort();
  const child = spawn("sh", ["-c", commandFor(port, await freePort())], { cwd, env, detached: true, stdio: "ignore" });
  const exited = once(child, "exit");
  // The whole group that was started here, since npm and Wrangler have children.
  onTestFinished(() => child.exitCode ?? (process.kill(-child.pid, "SIGTERM") && exited));
  const read = (path, init) =>
    fetch(`http://127.0.0.1:${port}${path}`, init).then((response) => response.text(), String);
  await eventually(() => read("/actuator/health")).toContain('"status":"UP"');
  return read;
}

const eventually = (read) => expect.poll(read, { timeout: 90_000, interval: 250 });
const wranglerFlags = (port, inspector) => `--ip 127.0.0.1 --port ${port} --inspector-port ${inspector}`;

const specs = {};
const shells = {};
let repository;

beforeAll(async () => {
  const packed = folderWith();
  specs.tarball = join(
    packed,
    (await run(`npm pack --ignore-scripts --pack-destination "${packed}"`, REPOSITORY)).split("\n").at(-1),
  );

  // The working tree as a repository, so that what is tested need not be committed.
  repository = folderWith();
  for (const file of (await run("git ls-files --cached --others --exclude-standard", REPOSITORY)).split("\n")) {
    cpSync(join(REPOSITORY, file), join(repository, file));
  }
  await run(
    "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm snapshot",
    repository,
  );
  specs.git = `git+${pathToFileURL(repository)}`;

  const node20 = folderWith({ "package.json": JSON.stringify({ allowScripts: { node: true } }) });
  await run("npm install node@20", node20);
  const withNode = (folder) => ({ ...SHELL, PATH: folder + delimiter + SHELL.PATH });
  Object.assign(shells, { 20: withNode(join(node20, "node_modules/.bin")), 24: withNode(dirname(process.execPath)) });
});

test("publint and arethetypeswrong accept the package", async () => {
  expect(await run(`npx publint run "${specs.tarball}" --strict`, REPOSITORY)).toContain("All good");
  expect(await run(`npx attw "${specs.tarball}" --profile esm-only`, REPOSITORY)).not.toContain("❌");
});

describe.for([
  ["tarball", 20, 4],
  ["tarball", 24, 5],
  ["git", 20, 4],
  ["git", 24, 5],
])("installed from a %s on Node %i, with Hono %i", ([source, node, hono]) => {
  test("a new project installs, tests, checks, builds, serves and reloads", async () => {
    const env = shells[node];
    const outer = folderWith({ "package.json": JSON.stringify({ allowScripts: { edgeboot: true, esbuild: true } }) });
    await run(`npm install "${specs[source]}" && npx edgeboot new shop`, outer, env);
    const shop = join(folderWith(), "shop");
    cpSync(join(outer, "shop"), shop, { recursive: true });

    await run("npm install", shop, env);
    expect(
      await run(`node -p "process.version + ' ' + require('./node_modules/hono/package.json').version"`, shop, env),
    ).toMatch(new RegExp(`^v${node}\\.\\S+ ${hono}\\.`));
    expect(await run("npm test", shop, env)).toMatch(/Tests +1 passed/);
    expect(await run("npm run check", shop, env)).toContain("No problems");
    // Another decorator could load Kysely, which this project does not have.
    const clock = 'import { Component } from "edgeboot/decorators"; @Component() export class Clock {}';
    writeFileSync(join(shop, "src/clock.ts"), clock);
    await run("npx edgeboot build --target node", shop, env);

    const bundle = folderWith({ "index.mjs": readFileSync(join(shop, "dist/node/index.mjs")) });
    const built = await serve((port) => `node index.mjs --server.address=127.0.0.1 --server.port=${port}`, bundle, env);
    const onWorkerd = await serve((...ports) => `npx wrangler dev ${wranglerFlags(...ports)}`, shop, env);
    const onNode = await serve((port) => `npx edgeboot dev --port ${port} -- --server.address=127.0.0.1`, shop, env);
    expect(await Promise.all([built("/"), onWorkerd("/"), onNode("/")])).toEqual(Array(3).fill("Hello, world!"));

    writeFileSync(join(shop, "application.yml"), "greeting.word: Howdy\n");
    await eventually(() => Promise.all([onWorkerd("/"), onNode("/")])).toEqual(Array(2).fill("Howdy, world!"));
  });
});

test("with none of the optional peers installed, decorators build in separate modules", async () => {
  const root = folderWith({
    "package.json": '{ "type": "module" }',
    "wrangler.toml": IN_MODULES,
    "src/app.ts": `import { application } from "edgeboot"; import { Service } from "edgeboot/decorators";
      import { cache } from "edgeboot/cache";
      @Service() class Shop {}
      export default application({ name: "shop", beans: [Shop], starters: [cache] });`,
  });
  await run(`npm install --ignore-scripts hono "${specs.tarball}"`, root, shells[24]);
  for (const flags of ["--target workers", "--target lambda --split"]) {
    expect(await run(`npx edgeboot build ${flags}`, root, shells[24])).toContain("more load when needed");
  }
});

test("in a fresh clone on Node 20, npm install && npm start serves the example, which reloads and can be deployed", async () => {
  const clone = folderWith();
  await run(`git clone -q "${repository}" . && npm install`, clone, shells[20]);
  expect(await run("npx wrangler deploy --dry-run", clone, shells[20])).toContain("--dry-run: exiting now");

  const read = await serve((...ports) => `npm start -- ${wranglerFlags(...ports)}`, clone, shells[20]);
  const shorten = () =>
    read("/links", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"url":"https://example.com/"}',
    });
  const edit = (path, from, to) =>
    writeFileSync(join(clone, path), readFileSync(join(clone, path), "utf8").replace(from, to));
  expect(await shorten()).toMatch(/"code":"\w{7}"/);
  edit("examples/shortlinks/application.yml", "code-length: 7", "code-length: 9");
  await eventually(shorten).toMatch(/"code":"\w{9}"/);
  edit("examples/shortlinks/src/links.ts", /ALPHABET = "\w+"/, 'ALPHABET = "XY"');
  await eventually(shorten).toMatch(/"code":"[XY]{9}"/);
});
