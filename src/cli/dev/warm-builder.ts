// The process that `warm-build.ts` leaves behind. It runs one command line each time that it is connected to.

import { rmSync } from "node:fs";
import module from "node:module";
import { createServer } from "node:net";
import process from "node:process";
import type { WarmResult } from "./warm-build.ts";

const IDLE_MILLISECONDS = 10 * 60_000;
/** Each build imports the application, and Node never unloads a module. */
const MOST_HEAP_BYTES = 400 * 2 ** 20;

module.enableCompileCache?.();
const { runCommandLine } = await import("../run.ts");
const [address = "", ...argv] = process.argv.slice(2);

let printed: WarmResult["printed"][number][] = [];
for (const stream of ["stdout", "stderr"] as const) {
  process[stream].write = (text: string | Uint8Array) => printed.push([stream, String(text)]) > 0;
}

let queue = Promise.resolve();
const idle = setTimeout(retire, IDLE_MILLISECONDS);
const server = createServer((socket) => {
  // Wrangler ends a build command when another change comes.
  socket.on("error", () => {});
  queue = queue.then(async () => {
    idle.refresh();
    printed = [];
    const result: WarmResult = { code: await runCommandLine(argv), printed };
    socket.end(JSON.stringify(result));
    if (process.memoryUsage().heapUsed > MOST_HEAP_BYTES) retire();
  });
});

function retire(): void {
  server.close(() => process.exit());
}

// One that was killed has left its socket behind.
if (process.platform !== "win32") rmSync(address, { force: true });
server.listen(address, () => process.disconnect?.());
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {
    server.close();
    process.exit();
  });
}
