import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { startLambda } from "../../support/lambda.js";
import { execute, fixture, folderWith, REPOSITORY } from "../../support/project.js";
import { startServer } from "../../support/servers.js";
import { startWorker } from "../../support/workerd.js";

/** The packages under which the oldest and the newest supported Kysely are installed. */
export const KYSELYS = ["kysely28", "kysely"];

/** A copy of edgeboot beside that Kysely, in a project that depends on both servers' drivers. */
export function installWith(kysely) {
  const root = folderWith({
    "package.json": JSON.stringify({ type: "module", dependencies: { mysql2: "*", pg: "*" } }),
  });
  const edgeboot = join(root, "node_modules/edgeboot");
  mkdirSync(edgeboot, { recursive: true });
  for (const name of ["bin", "lib", "package.json"])
    cpSync(join(REPOSITORY, name), join(edgeboot, name), { recursive: true });
  for (const name of readdirSync(join(REPOSITORY, "node_modules"))) {
    symlinkSync(join(REPOSITORY, "node_modules", name === "kysely" ? kysely : name), join(root, "node_modules", name));
  }

  const bundles = new Map();
  async function build(name, target) {
    const cwd = join(root, `${name.replace("/", "-")}-${target}`);
    cpSync(fixture(name), cwd, { recursive: true });
    const cli = join(edgeboot, "bin/edgeboot.js");
    const { code, output } = await execute(process.execPath, [cli, "build", "--target", target], { cwd, env: {} });
    if (code !== 0) throw new Error(`The build failed:\n${output}`);
    return join(cwd, "dist", target, "index.mjs");
  }

  /** Runs a fixture as `serve` does. */
  return async (name, target, { env = {}, ...options } = {}) => {
    const key = `${name} ${target}`;
    if (!bundles.has(key)) bundles.set(key, build(name, target));
    const bundle = await bundles.get(key);
    if (target === "workers") return startWorker(bundle, { bindings: env, ...options });
    if (target === "lambda") return startLambda(bundle, "function-url", { env });
    return startServer(target, bundle, { env, cwd: folderWith(), ...options });
  };
}
