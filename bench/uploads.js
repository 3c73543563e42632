// Workers are measured on the files that `wrangler deploy` would upload.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { CLI, OUTPUT, writeProject } from "./build.js";

const WRANGLER = join(import.meta.dirname, "../node_modules/wrangler/bin/wrangler.js");
const BASE = { name: "bench", compatibility_date: "2026-12-01" };
const IN_MODULES = { no_bundle: true, rules: [{ type: "ESModule", globs: ["**/*.mjs"] }] };

/** The modules of the Worker whose Wrangler config lies in `root`, by name. */
export function uploadOf(root, name) {
  const outDir = join(OUTPUT, "uploads", name);
  rmSync(outDir, { recursive: true, force: true });
  const env = { ...process.env, WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true" };
  execFileSync(process.execPath, [WRANGLER, "deploy", "--dry-run", "--outdir", outDir], {
    cwd: root,
    env,
    stdio: "pipe",
  });
  const paths = readdirSync(outDir, { recursive: true }).filter((path) => /\.m?js$/.test(path));
  const modules = Object.fromEntries(paths.map((path) => [path, readFileSync(join(outDir, path), "utf8")]));
  return { main: paths.find((path) => path.startsWith("index.")), modules };
}

function upload(name, files, config) {
  return uploadOf(writeProject(name, { ...files, "wrangler.json": JSON.stringify({ ...BASE, ...config }) }), name);
}

/** Minified, as Hono's own template deploys it. */
export function uploadHono(name, source, config) {
  return upload(name, { "src/index.js": source }, { main: "src/index.js", minify: true, ...config });
}

/** With a new project's Wrangler config, or with one that has Wrangler bundle the build's output again. */
export function uploadEdgeboot(name, files, config, { inModules = true } = {}) {
  const build = { command: `"${process.execPath}" "${CLI}" build --target workers` };
  return upload(name, files, { main: "dist/workers/index.mjs", build, ...(inModules && IN_MODULES), ...config });
}

/** For a bundle that Wrangler cannot make. */
export function uploadAsItIs(bundle) {
  return { main: "index.mjs", modules: { "index.mjs": readFileSync(bundle, "utf8") } };
}

/** Of the main module and those that it imports as it loads. */
export function kilobytesAtStart({ main, modules }) {
  const imported = [...modules[main].matchAll(/(?:from|import) ?"\.\/([^"]+)"/g)].map(
    ([, path]) => modules[path] ?? "",
  );
  return gzipSync([modules[main], ...imported].join("")).length / 1024;
}
