import process from "node:process";
import { currentRuntime, type Host } from "../../src/application/host.ts";
import { filesOnDisk } from "./disk-files.ts";
import { findPackage } from "./packages.ts";
import { systemProperties } from "./system-properties.ts";

/** What Node, Bun and Deno have in common: variables, a working directory and perhaps a terminal. It serves no HTTP. */
export function processHost(): Host {
  const root = process.cwd();
  return {
    name: currentRuntime(),
    logFormat: process.stdout.isTTY ? "text" : "json",
    env: process.env,
    deduceType: () => "none",
    files: (packaged) => filesOnDisk(root, packaged),
    systemProperty: systemProperties(root),
    hasPackage: (name) => !!findPackage(name, root),
  };
}
