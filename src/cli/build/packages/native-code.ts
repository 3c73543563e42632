import { closeSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";

const ELF_MACHINES: Readonly<Record<number, string>> = { 62: "x86_64", 183: "arm64" };

/** The platforms that the native addons of the package in `folder` were compiled for. */
export function platformsOfAddons(folder: string): string[] {
  const addons = globSync("**/*.node", { cwd: folder, ignore: ["node_modules/**"] });
  return [...new Set(addons.map((path) => platformOf(join(folder, path), /musl/.test(folder + path))))].sort();
}

function platformOf(path: string, isForMusl: boolean): string {
  const header = Buffer.alloc(20);
  const file = openSync(path, "r");
  readSync(file, header);
  closeSync(file);
  if (header.toString("latin1", 0, 4) === "\x7fELF") {
    const processor = ELF_MACHINES[header.readUInt16LE(18)] ?? "on another processor";
    return `Linux ${processor}${isForMusl ? " with musl" : ""}`;
  }
  return header.toString("latin1", 0, 2) === "MZ" ? "Windows" : "macOS";
}
