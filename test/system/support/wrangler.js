import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { edgeboot, REPOSITORY } from "../../support/project.js";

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

/** Starts a script in a process group of its own, and waits until it says where it listens. */
export async function startDevServer(args, cwd) {
  const child = spawn(process.execPath, args, { cwd, env: { ...SHELL, NO_COLOR: "1" }, detached: true });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
  const origin = () => /(?:Ready on|Listening on|Local:) +(http:\/\/127\.0\.0\.1:\d+)\D/.exec(output)?.[1];
  const request = (path = "/", init = {}) => fetch(origin() + path, init);
  const server = {
    fetch: request,
    text: (path) => request(path, { signal: AbortSignal.timeout(60_000) }).then((reply) => reply.text(), String),
    json: async (path) => (await request(path)).json(),
    output: () => output,
    async [Symbol.asyncDispose]() {
      if (child.exitCode === null) process.kill(-child.pid, "SIGTERM");
      await exited;
    },
  };
  const deadline = Date.now() + 90_000;
  while (!origin() && child.exitCode === null && Date.now() < deadline) await sleep(100);
  if (origin()) return server;
  await server[Symbol.asyncDispose]();
  throw new Error(`It did not start:\n${output}`);
}

export function wranglerDev(cwd, ...flags) {
  const ports = ["--ip=127.0.0.1", "--port=0", "--inspector-port=0"];
  return startDevServer([join(WRANGLER, "bin/wrangler.js"), "dev", ...ports, ...flags], cwd);
}

/** Builds as for a deploy, and has Wrangler run just that output. */
export async function deployLocally(cwd, { buildFlags = [], flags = [], env = {} } = {}) {
  const { code, output } = await edgeboot(["build", "--target=workers", ...buildFlags], { cwd, env });
  if (code !== 0) throw new Error(`The build failed:\n${output}`);
  return wranglerDev(cwd, ...flags);
}
