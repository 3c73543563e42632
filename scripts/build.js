// Compiles the package into lib/, from nothing, so that a deleted source leaves no output behind.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = fileURLToPath(new URL("bin/tsc", import.meta.resolve("typescript/package.json")));

rmSync(new URL("../lib", import.meta.url), { recursive: true, force: true });
try {
  execFileSync(process.execPath, [tsc], { cwd: root, stdio: "inherit" });
  execFileSync(process.execPath, ["scripts/start-profile/record.js"], { cwd: root, stdio: "inherit" });
} catch {
  process.exitCode = 1;
}
