import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Runs a server bundle on loopback, and waits until it answers. */
export async function startServer(bundle, nodeFlags = [], env = {}) {
  const port = await freePort();
  const child = spawn(process.execPath, [...nodeFlags, bundle], {
    env: { ...env, PORT: port, SERVER_ADDRESS: "127.0.0.1" },
    stdio: "ignore",
    cwd: join(bundle, ".."),
  });
  const exited = once(child, "exit");
  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; !(await fetch(url).catch(() => false)); tries++) {
    if (tries === 200) throw new Error(`${bundle} does not answer`, { cause: child.kill() });
    await sleep(50);
  }
  return { url, child, exited, [Symbol.asyncDispose]: () => (child.kill("SIGKILL") ? exited : undefined) };
}
