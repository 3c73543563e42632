import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { folderWith, REPOSITORY } from "../support/project.js";

/** The installed packages that stand for the peer range: its newest version, the last of 4, and its oldest. */
export const HONO_VERSIONS = ["hono", "hono4", "hono410"];

/** The exports of `code`, with that package in the place of Hono, for edgeboot too. */
export async function importWith(hono, code) {
  const outfile = join(folderWith(), "bundle.mjs");
  await build({
    stdin: { contents: code, resolveDir: REPOSITORY },
    absWorkingDir: REPOSITORY,
    alias: hono === "hono" ? {} : { hono },
    bundle: true,
    format: "esm",
    platform: "node",
    conditions: ["edgeboot-bundle", "edgeboot-workers"],
    outfile,
  });
  return import(/* @vite-ignore */ pathToFileURL(outfile).href);
}
