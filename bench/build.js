import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { REQUIRE_BANNER, workerdBuiltIns } from "../lib/src/cli/build/bundler.js";
import { edgebootApp, honoApp, nestApp } from "./apps.js";

export const OUTPUT = join(import.meta.dirname, "dist");
export const CLI = join(import.meta.dirname, "../bin/edgeboot.js");

/** What NestJS imports only if it is installed. */
const NEST_OPTIONAL = ["@nestjs/microservices", "@nestjs/websockets", "class-validator", "class-transformer"];

/** Gives the project's folder. */
export function writeProject(name, files) {
  const root = join(OUTPUT, name);
  rmSync(root, { recursive: true, force: true });
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/** Through `edgeboot build`. `files` are those of the project. */
export function buildEdgeboot(name, files, target, ...flags) {
  const root = writeProject(`${name}-${target}`, files);
  return buildProject(root, join(root, "dist", target), target, ...flags);
}

/** Gives the path of the bundle. */
export function buildProject(root, outDir, target, ...flags) {
  execFileSync(process.execPath, [CLI, "build", "--target", target, "--out-dir", outDir, ...flags], { cwd: root });
  return join(outDir, "index.mjs");
}

export async function buildPeer(name, contents, target) {
  const outfile = join(OUTPUT, name, target, "index.mjs");
  const platform =
    target === "workers"
      ? {
          platform: "neutral",
          conditions: ["workerd", "worker"],
          mainFields: ["module", "main"],
          plugins: [workerdBuiltIns],
        }
      : { platform: "node", banner: { js: REQUIRE_BANNER } };
  await build({
    stdin: { contents, loader: "ts", resolveDir: import.meta.dirname },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    external: NEST_OPTIONAL,
    outfile,
    bundle: true,
    minify: true,
    format: "esm",
    ...platform,
  });
  return outfile;
}

/** The path of each contender's bundle, the baseline first. */
export async function buildAll(services, target, withNest) {
  return {
    hono: await buildPeer(`hono-${services}`, honoApp(services, target), target),
    edgeboot: buildEdgeboot(`edgeboot-${services}`, edgebootApp(services), target),
    ...(withNest && { nest: await buildPeer(`nest-${services}`, nestApp(services, target), target) }),
  };
}
