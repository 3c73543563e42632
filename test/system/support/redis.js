import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "@redis/client";
import { freePort, serverProcess } from "./server-process.js";

/** A Redis server of its own, on loopback, which stores nothing on disk. As a `cluster`, its one node has every slot. */
export async function startRedis({ cluster = false } = {}) {
  const port = await freePort();
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--requirepass", "hunter2"];
  if (cluster) args.push("--cluster-enabled", "yes", "--cluster-port", String(await freePort()));
  const cwd = mkdtempSync(join(tmpdir(), "edgeboot-redis-"));
  const server = serverProcess("redis-server", args, /Ready to accept connections/, { cwd });
  await server.start();
  const url = `redis://:hunter2@127.0.0.1:${port}`;
  async function command(...words) {
    const client = await createClient({ url }).connect();
    return client.sendCommand(words).finally(() => client.destroy());
  }
  if (cluster) {
    await command("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
    while (!String(await command("CLUSTER", "INFO")).includes("cluster_state:ok")) await sleep(100);
  }
  return {
    url,
    port,
    start: server.start,
    kill: () => server.stop("SIGKILL"),
    freeze: () => server.signal("SIGSTOP"),
    thaw: () => server.signal("SIGCONT"),
    command,
    async [Symbol.asyncDispose]() {
      await server.stop("SIGKILL");
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
