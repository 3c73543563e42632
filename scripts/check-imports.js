// Holds the rule of docs/architecture.md: imports point one way, and only the edges know a platform.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** Lowest first. A file may import from its own layer and from those before it. */
const LAYERS = [
  ["src/support"],
  ["src/diagnostics"],
  ["src/environment"],
  ["src/beans"],
  ["src/context"],
  ["src/autoconfigure"],
  ["src/application"],
  ["src/api.ts", "src/index.ts"],
  ["src/web"],
  ["src/starters"],
  ["src/decorators"],
  ["adapters"],
  ["src/testing", "src/cli"],
];

const PUBLIC_ENTRY = /^src\/(index|web\/index|starters\/[^/]+\/index)\.ts$/;
const PLATFORM_MODULE = /^(node|bun|cloudflare):|^@cloudflare\/|^@hono\/node-server|^@aws-sdk\//;
const KNOWS_PLATFORMS = /^(adapters|src\/cli)\/|^src\/starters\/[^/]+\/drivers\//;

const layerOf = (path) =>
  LAYERS.findIndex((names) => names.some((name) => path === name || path.startsWith(`${name}/`)));
const starterOf = (path) => /^src\/starters\/([^/]+)\//.exec(path)?.[1];

function faultOf(file, specifier) {
  if (!specifier.startsWith(".")) {
    const excepted = file === "src/context/request-scope.ts" && specifier === "node:async_hooks";
    const allowed = !PLATFORM_MODULE.test(specifier) || KNOWS_PLATFORMS.test(file) || excepted;
    return allowed ? undefined : "only adapters, the command line and a starter's drivers may know a platform";
  }
  const target = posix.join(posix.dirname(file), specifier);
  if (starterOf(file) && starterOf(file) !== starterOf(target)) {
    const adapterEntry = KNOWS_PLATFORMS.test(file) && /^adapters\/[^/]+\/index\.ts$/.test(target);
    return PUBLIC_ENTRY.test(target) || adapterEntry ? undefined : "a starter is built on the public API alone";
  }
  return layerOf(target) > layerOf(file) ? "it points up the layers" : undefined;
}

const files = ["src", "adapters"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => posix.join(folder, name.replaceAll("\\", "/"))),
);

const faults = files.flatMap((file) => {
  if (layerOf(file) < 0) return `${file} is in no layer`;
  // Without comments and template literals, which hold examples and generated code.
  const code = readFileSync(file, "utf8").replace(/\/\*.*?\*\/|^\s*\/\/[^\n]*|`(?:\\.|[^`\\])*`/gms, "");
  return [...code.matchAll(/(?:\bfrom |^import |\bimport\()"([^"]+)"/gm)].flatMap(([, specifier]) => {
    const fault = faultOf(file, specifier);
    return fault ? `${file} imports ${specifier}: ${fault}` : [];
  });
});

console.log(faults.join("\n") || `Imports point one way in ${files.length} files.`);
process.exitCode = faults.length ? 1 : 0;
