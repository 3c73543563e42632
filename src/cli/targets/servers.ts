import { bunHost } from "../../../adapters/bun/host.ts";
import { denoHost } from "../../../adapters/deno/host.ts";
import { nodeHost } from "../../../adapters/node/host.ts";
import { REQUIRE_BANNER } from "../build/bundler.ts";
import type { Target } from "./target.ts";

function serverTarget(name: Target["name"], host: Target["host"], esbuild: Target["esbuild"]): Target {
  return {
    name,
    readsDisk: true,
    host,
    entry: `import { serve } from "edgeboot/${name}";\nawait serve(app);`,
    esbuild: { platform: "node", banner: { js: REQUIRE_BANNER }, loader: { ".node": "copy" }, ...esbuild },
  };
}

export const serverTargets: readonly Target[] = [
  serverTarget("node", nodeHost, { target: "node20" }),
  serverTarget("bun", bunHost, { target: "es2024", conditions: ["bun"], external: ["bun", "bun:*"] }),
  serverTarget("deno", denoHost, { target: "es2024", conditions: ["deno"], external: ["npm:*", "jsr:*"] }),
];
