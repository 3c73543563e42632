// Runs the suites that touch a peer dependency with the lowest or the newest version of its range, in a copy of the
// built repository. A peer whose installed version is that one already has been tested, and is left out.
// Usage: npm run test:peers -- lowest|newest [PEER...]

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SUITES = {
  "@cloudflare/workers-types": ["test/types/types.test.js"],
  "@platformatic/kafka": ["test/starters/messaging/kafka.test.js"],
  "@redis/client": ["test/system/cache-redis.test.js"],
  hono: [
    "test/web/dispatcher.test.js",
    "test/web/controllers.test.js",
    "test/web/features.test.js",
    "test/web/pages.test.js",
    "test/web/streams.test.js",
    "test/web/complete-replies.test.js",
    "test/starters/security/access.test.js",
    "test/starters/security/login.test.js",
  ],
  kysely: ["test/starters/sql/sqlite.test.js", "test/starters/sql/d1.test.js"],
  mysql2: ["test/system/sql-mariadb.test.js"],
  pg: ["test/system/sql-postgres.test.js"],
};

/** The tests that the lowest Hono fails through a fault of its own, which the README warns of. */
const NEEDS_NEWER_HONO = ["compression keeps to its types"];

/** The range lets older ones be installed, as it always has, but the published types do not compile against them. */
const TESTED_RANGES = { "@cloudflare/workers-types": ">=4.20240117.0" };

const repository = fileURLToPath(new URL("..", import.meta.url));
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const npm = (args, cwd) => execFileSync("npm", args, { cwd, encoding: "utf8" });

function versionAt(end, name, range) {
  const versions = [JSON.parse(npm(["view", `${name}@${range}`, "version", "--json"]))].flat();
  return versions.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).at(end === "lowest" ? 0 : -1);
}

/** Fills in, by links, what `copy` lacks of the packages in `original`. */
function linkPackages(original, copy) {
  mkdirSync(copy, { recursive: true });
  for (const name of readdirSync(original)) {
    if (name.startsWith("@")) linkPackages(join(original, name), join(copy, name));
    else if (!existsSync(join(copy, name))) symlinkSync(join(original, name), join(copy, name));
  }
}

function runSuites(peers, folder) {
  const flags = [
    "--no-save",
    "--ignore-scripts",
    "--legacy-peer-deps",
    "--no-audit",
    "--no-bin-links",
    `--prefix=${folder}`,
  ];
  npm(["install", ...flags, ...peers.map(({ name, version }) => `${name}@${version}`)], folder);
  linkPackages(join(repository, "node_modules"), join(folder, "node_modules"));
  const filter = (path) => !path.endsWith("node_modules");
  for (const name of [
    "adapters",
    "bin",
    "docs",
    "examples",
    "lib",
    "src",
    "test",
    "package.json",
    "tsconfig.json",
    "vitest.config.js",
    "vitest.system.config.js",
  ]) {
    cpSync(join(repository, name), join(folder, name), { recursive: true, filter });
  }
  const files = [...new Set(peers.flatMap(({ name }) => SUITES[name]))];
  const isSystem = (file) => file.startsWith("test/system/");
  const runs = [
    ["vitest.config.js", files.filter((file) => !isSystem(file))],
    ["vitest.system.config.js", files.filter(isSystem)],
  ].filter(([, suites]) => suites.length > 0);
  const vitest = join(repository, "node_modules/vitest/vitest.mjs");
  const skipping = end === "lowest" ? ["-t", `^(?!.*(${NEEDS_NEWER_HONO.join("|")}))`] : [];
  const passes = ([config, suites]) =>
    spawnSync(process.execPath, [vitest, "run", "--config", config, ...skipping, ...suites], {
      cwd: folder,
      stdio: "inherit",
    }).status === 0;
  return runs.map(passes).every(Boolean);
}

const [end, ...only] = process.argv.slice(2);
if (!["lowest", "newest"].includes(end)) throw new Error("Give lowest or newest.");
const ranges = Object.entries({ ...manifestIn(repository).peerDependencies, ...TESTED_RANGES });
for (const [name] of ranges) {
  const isListed = SUITES[name]?.every((file) => existsSync(join(repository, file)));
  if (!isListed) throw new Error(`List the test files that touch ${name} in SUITES.`);
}
const peers = ranges
  .filter(([name]) => only.length === 0 || only.includes(name))
  .map(([name, range]) => ({ name, version: versionAt(end, name, range) }))
  .filter(({ name, version }) => version !== manifestIn(join(repository, "node_modules", name)).version);
console.log(
  `The ${end} peers that are not installed: ${peers.map(({ name, version }) => `${name} ${version}`).join(", ") || "none"}`,
);

const folder = mkdtempSync(join(tmpdir(), "edgeboot-peers-"));
try {
  if (peers.length > 0 && !runSuites(peers, folder)) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
