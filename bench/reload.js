import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { projectFiles } from "../lib/src/cli/new/template.js";
import { OUTPUT } from "./build.js";
import { freePort } from "./processes.js";

const REPOSITORY = join(import.meta.dirname, "..");
const WRANGLER = join(REPOSITORY, "node_modules/wrangler/bin/wrangler.js");
const EDITED = "src/greeting.ts";

const scaffold = projectFiles("reload", "*");
const PROJECTS = {
  hono: {
    "wrangler.toml": `${scaffold["wrangler.toml"].split("\n\n")[0].replace("dist/workers/index.mjs", EDITED)}\n`,
    [EDITED]: `import { Hono } from "hono";\nexport default new Hono().get("/", (c) => c.text("Hello, " + "world"));`,
  },
  edgeboot: scaffold,
};

/** Prints how long it takes from saving a file until `wrangler dev` answers with the change, in a new project. */
export async function benchmarkReload(rounds = 15) {
  const medians = {};
  for (const [name, files] of Object.entries(PROJECTS)) {
    const times = await measure(join(OUTPUT, `reload-${name}`), files, rounds);
    medians[name] = times.sort((a, b) => a - b)[rounds >> 1];
  }
  console.log("| Reload under wrangler dev | Median | Against Hono |\n| --- | --- | --- |");
  for (const [name, median] of Object.entries(medians)) {
    console.log(`| ${name} | ${median.toFixed(0)} ms | ${(median / medians.hono).toFixed(2)}× |`);
  }
  return medians;
}

async function measure(root, files, rounds) {
  rmSync(root, { recursive: true, force: true });
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  mkdirSync(join(root, "node_modules"));
  symlinkSync(REPOSITORY, join(root, "node_modules/edgeboot"));

  const port = await freePort();
  const flags = ["--ip=127.0.0.1", `--port=${port}`, `--inspector-port=${await freePort()}`];
  const env = { ...process.env, WRANGLER_SEND_METRICS: "false", CLOUDFLARE_CF_FETCH_ENABLED: "false" };
  const child = spawn(process.execPath, [WRANGLER, "dev", ...flags], {
    cwd: root,
    env,
    detached: true,
    stdio: "ignore",
  });
  const exited = once(child, "exit");
  try {
    await answerWith(port, "world");
    const source = readFileSync(join(root, EDITED), "utf8");
    const times = [];
    for (let round = 0; round < rounds; round++) {
      // Nobody saves again at once, and Wrangler has work left after it answers.
      await sleep(1000);
      const began = performance.now();
      writeFileSync(join(root, EDITED), source.replace('"world"', `"round ${round};"`));
      await answerWith(port, `round ${round};`);
      times.push(performance.now() - began);
    }
    return times;
  } finally {
    process.kill(-child.pid, "SIGTERM");
    await exited;
    rmSync(join(root, "node_modules"), { recursive: true });
  }
}

async function answerWith(port, text) {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(10)) {
    const reply = await fetch(`http://127.0.0.1:${port}/`, { signal: AbortSignal.timeout(10_000) }).catch(() => {});
    if ((await reply?.text().catch(String))?.includes(text)) return;
  }
  throw new Error(`wrangler dev never answered with "${text}"`);
}
