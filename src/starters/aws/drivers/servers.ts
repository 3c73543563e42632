import { readFile } from "node:fs/promises";

/** Kubernetes replaces the file before its token expires, so it is read each time. */
export async function readTokenFile(path: string): Promise<string> {
  return (await readFile(path, "utf8")).trim();
}
