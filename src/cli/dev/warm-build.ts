// `wrangler dev` starts the build command anew after each save, and most of that command's time would go into loading
// and warming up. So the first one leaves a process behind, `warm-builder.ts`, and each asks that one to build.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { lstatSync, mkdirSync, statSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const BUILDER = fileURLToPath(new URL("warm-builder.js", import.meta.url));

export interface WarmResult {
  readonly code: number;
  readonly printed: readonly (readonly [stream: "stdout" | "stderr", text: string])[];
}

/** Says whether it has built. A build that fails is left to the caller, so that no report depends on an earlier build. */
export async function buildWarm(argv: readonly string[]): Promise<boolean> {
  try {
    const address = addressFor(argv);
    const { code, printed } = await ask(address).catch(() => startBuilder(address, argv).then(() => ask(address)));
    if (code !== 0) return false;
    for (const [stream, text] of printed) process[stream].write(text);
    return true;
  } catch {
    return false;
  }
}

async function ask(address: string): Promise<WarmResult> {
  return JSON.parse(Buffer.concat(await connect(address).toArray()).toString());
}

/** It stays in Wrangler's process group, so that Ctrl+C ends it too. Windows would end it with this process. */
async function startBuilder(address: string, argv: readonly string[]): Promise<void> {
  const { fork } = await import("node:child_process");
  const builder = fork(BUILDER, [address, ...argv], { stdio: "ignore", detached: process.platform === "win32" });
  await once(builder, "disconnect");
  builder.unref();
}

/** A builder serves only the very command that started it: the same folder, flags, variables and copy of edgeboot. */
function addressFor(argv: readonly string[]): string {
  const command = [process.cwd(), argv, process.env, process.execPath, BUILDER, statSync(BUILDER).ctimeMs];
  const name = createHash("sha256").update(JSON.stringify(command)).digest("hex").slice(0, 16);
  if (!process.getuid) return `\\\\.\\pipe\\edgeboot-${name}`;
  const folder = join(tmpdir(), `edgeboot-${process.getuid()}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { uid, mode } = lstatSync(folder);
  if (uid !== process.getuid() || mode & 0o077) throw new Error(`${folder} is open to others`);
  return join(folder, name);
}
