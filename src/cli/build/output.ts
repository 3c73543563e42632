import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export interface Output {
  readonly path: string;
  readonly contents: Uint8Array;
}

/** Whole or not at all, since a development server may be watching. */
export function writeOutput(path: string, contents: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.tmp`, contents);
  renameSync(`${path}.tmp`, path);
}

/** Removes the hashed files that earlier builds left in `folder`, which a deploy would upload too. */
export function removeStaleFiles(folder: string, outputs: readonly Output[], prefix = ""): void {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  for (const path of names
    .filter((name) => name.startsWith(prefix) && /-[A-Z2-7]{8}\.\w+(\.map)?$/.test(name))
    .map((name) => join(folder, name))) {
    if (!outputs.some((output) => output.path === path)) rmSync(path);
  }
}
