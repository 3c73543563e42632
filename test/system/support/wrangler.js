import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { edgeboot, REPOSITORY } from "../../support/project.js";
import { freePort } from "./server-process.js";

const WRANGLER = join(REPOSITORY, "node_modules/wrangler");

/** As a user's shell has it. */
export const SHELL = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV)/.test(name)),
);

/** Makes this repository's Wrangler the project's own. */
export function installWrangler(root) {
  mkdirSync(join(root, "node_modules"), { recursive: true });
  symlinkSync(WRANGLER, join(root, "node_modules/wrangler"));
  return root;
}

/** Starts a script in a process group of its own, and waits until `port` answers. */
export async function startDevServer(args, port, cwd, env = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...SHELL, ...env }, detached: true });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
  const request = (path = "/", init = {}) => fetch(`http://127.0.0.1:${port}${path}`, init);
  const server = {
    port,
    fetch: request,
    text: (path) => request(path, { signal: AbortSignal.timeout(20_000) }).then((reply) => reply.text(), String),
    json: async (path) => (await request(path)).json(),
    output: () => output,
    async [Symbol.asyncDispose]() {
      if (child.exitCode === null) process.kill(-child.pid, "SIGTERM");
      await exited;
    },
  };
  const isUp = () => request("/", { signal: AbortSignal.timeout(20_000) }).then(Boolean, () => child.exitCode !== null);
  await expect
    .poll(isUp, { timeout: 90_000, interval: 200 })
    .toBe(true)
    .catch(() => server[Symbol.asyncDispose]());
  if (child.exitCode !== null || child.signalCode) throw new Error(`It did not start:\n${output}`);
  return server;
}

export async function wranglerDev(cwd, ...flags) {
  const port = await freePort();
  const ports = ["--ip=127.0.0.1", `--port=${port}`, `--inspector-port=${await freePort()}`];
  return startDevServer([join(WRANGLER, "bin/wrangler.js"), "dev", ...ports, ...flags], port, cwd);
}

/** Builds as for a deploy, and has Wrangler run just that output. */
export async function deployLocally(cwd, { buildFlags = [], flags = [], env = {} } = {}) {
  const { code, output } = await edgeboot(["build", "--target=workers", ...buildFlags], { cwd, env });
  if (code !== 0) throw new Error(`The build failed:\n${output}`);
  return wranglerDev(cwd, ...flags);
}
