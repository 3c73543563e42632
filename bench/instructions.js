// Counts the instructions that workerd or Node runs, with Valgrind's callgrind. Other load on the machine does not
// change a count. It leaves out the kernel's work and the wait for memory, so it guides a change and proves no time.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { writeProject } from "./build.js";
import { sandboxFor } from "./lambda.js";

const WORKERD = createRequire(import.meta.url)("workerd").default;

const WORKERD_CONFIG = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "main", worker = (
    compatibilityDate = "2026-12-01",
    modules = [
      (name = "main.js", esModule = embed "main.js"),
      (name = "driver.js", esModule = embed "driver.js"),
      (name = "questions.json", json = embed "questions.json"),
    ],
    bindings = [(name = "LOADER", workerLoader = ())],
  ))],
  logging = (structuredLogging = true),
);`;

const WORKERD_MAIN = `import driver from "./driver.js";
import questions from "./questions.json";
export default {
  async test(_, env) {
    for (const question of questions) {
      const request = new Request("http://driver/", { method: "POST", body: JSON.stringify(question) });
      await (await driver.fetch(request, env)).json();
    }
  },
};`;

const sourceOf = (name) => readFileSync(new URL(name, import.meta.url), "utf8");

/**
 * Runs a program that calls the native function `mark` before and after each piece of work, and gives a function that
 * reads the main thread's count for the nth piece. The profiles stay in `folder`, for `callgrind_annotate`.
 */
function underCallgrind(command, { mark, folder, env }) {
  // Without fair turns V8's compiler threads starve, and warm code stays in the interpreter.
  const options = [
    "--tool=callgrind",
    "--fair-sched=yes",
    "--separate-threads=yes",
    `--dump-before=${mark}`,
    "--callgrind-out-file=profile",
  ];
  execFileSync("valgrind", [...options, ...command], { cwd: folder, env, stdio: "pipe", maxBuffer: 2 ** 28 });
  return (n) => Number(/^totals: (\d+)/m.exec(readFileSync(join(folder, `profile.${2 * n + 2}-01`), "utf8"))[1]);
}

/** The instructions of one start or call, for each of `samples`, which are questions to workerd-driver.js. */
export function countOnWorkerd(name, contenders, samples) {
  const introductions = Object.entries(contenders).map(([name, contender]) => ({ name, contender }));
  // A process does some things only for its first isolates.
  const rehearsal = { name: "edgeboot" };
  const folder = writeProject(`counts/${name}`, {
    "config.capnp": WORKERD_CONFIG,
    "main.js": WORKERD_MAIN,
    "driver.js": sourceOf("workerd-driver.js"),
    "questions.json": JSON.stringify([...introductions, rehearsal, ...samples]),
  });
  const command = [WORKERD, "test", "--experimental", "config.capnp"];
  const countOf = underCallgrind(command, { mark: "*GlobalScope::btoa(*", folder });
  // A cold sample is three isolates.
  return samples.map(({ calls = 3 }, index) => countOf(index + 1) / calls);
}

/** The instructions from the import of `bundle` to its first reply. */
export async function countOnLambda(name, bundle, probe) {
  const folder = writeProject(`counts/${name}`, { "bundle.txt": bundle });
  const { command, env } = await sandboxFor(bundle, probe, 0);
  return underCallgrind(command, { mark: "uv_getrusage", folder, env: { ...env, PATH: process.env.PATH } })(0);
}
