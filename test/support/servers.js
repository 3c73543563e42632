import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";

const folderOf = (name) => dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));

// The binaries themselves: a wrapper script would take the signals.
const COMMANDS = {
  node: [process.execPath],
  bun: [join(folderOf("bun"), "bin/bun.exe"), "--no-install"],
  deno: [join(folderOf("deno"), "deno"), "run", "--allow-all", "--no-config", "--no-remote"],
};

/** `EDGEBOOT_RUNTIMES=node,lambda` narrows the tests to those runtimes. */
export function isSelected(name) {
  const wanted = process.env.EDGEBOOT_RUNTIMES?.split(",");
  return !wanted || wanted.includes(name) || wanted.includes(name.split(":")[0]);
}

export const SERVERS = Object.keys(COMMANDS).filter(isSelected);

/**
 * Runs a bundle on Node, Bun or Deno, with a free port of 127.0.0.1 unless `env` says otherwise. `exited` gives the exit
 * code, or the signal that killed it, and `logged` the match of the first line that has a pattern.
 */
export function startProcess(runtime, bundle, { env = {}, args = [], runtimeFlags = [], cwd = dirname(bundle) } = {}) {
  const [file, ...flags] = COMMANDS[runtime];
  const quiet = {
    NO_COLOR: "1",
    DO_NOT_TRACK: "1",
    DENO_NO_UPDATE_CHECK: "1",
    DENO_DIR: join(dirname(bundle), ".deno"),
  };
  const child = spawn(file, [...flags, ...runtimeFlags, bundle, ...args], {
    cwd,
    env: { ...quiet, AWS_EC2_METADATA_DISABLED: "true", SERVER_ADDRESS: "127.0.0.1", PORT: "0", ...env },
  });
  const logs = [];
  const watchers = new Set();
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on("line", (line) => {
      logs.push(line);
      for (const watch of watchers) watch(line);
    });
  }
  const exited = once(child, "close").then(([code, signal]) => code ?? signal);

  function logged(pattern) {
    return new Promise((resolve, reject) => {
      const watch = (line) => {
        const match = pattern.exec(line);
        if (!match) return;
        watchers.delete(watch);
        resolve(match);
      };
      watchers.add(watch);
      logs.forEach(watch);
      exited.then((code) => reject(new Error(`Exited with ${code} before ${pattern}:\n${logs.join("\n")}`)));
    });
  }

  return {
    logs,
    logged,
    exited,
    write: (text) => void child.stdin.write(text),
    signal: (name) => void child.kill(name),
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/** As `startProcess`, once the application has started. The `edgeboot` logger has to be at `info`. */
export async function startServer(runtime, bundle, options) {
  const server = startProcess(runtime, bundle, options);
  const url = new URL((await server.logged(/Listening on (https?:\/\/[\d.:]+)/))[1]);
  await server.logged(/Started .* \(profiles? /);
  const request = (path, init) => fetch(new URL(path, url), { redirect: "manual", ...init });
  return { ...server, url, fetch: request, json: async (path, init) => (await request(path, init)).json() };
}

/** A raw connection to a port of 127.0.0.1. `closed` gives all that was received. */
export async function connectTo(port) {
  const socket = connect(Number(port), "127.0.0.1");
  await once(socket, "connect");
  let received = "";
  socket.on("data", (data) => {
    received += data;
  });
  socket.on("error", () => {});
  const closed = new Promise((resolve) => socket.on("close", () => resolve(received)));
  return { socket, closed, received: () => received, [Symbol.dispose]: () => socket.destroy() };
}

/** Whether nothing listens on that port of 127.0.0.1 any more. */
export function isRefused(port) {
  return connectTo(port).then(
    ({ socket }) => !socket.destroy(),
    ({ code }) => code === "ECONNREFUSED",
  );
}

/** What the `contract-server` fixture has said. */
export function said({ logs }) {
  return logs.flatMap((line) => (line.startsWith("> ") ? line.slice(2) : []));
}
