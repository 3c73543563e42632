import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { printable } from "../../diagnostics/text.ts";
import { endsWithin } from "../../support/promises.ts";
import { command } from "../command.ts";
import { watchProject } from "../dev/watcher.ts";
import { EDGEBOOT_ROOT, ENV_FILES, PROJECT_FLAGS, requireProject } from "../project.ts";
import { paint } from "../terminal.ts";
import { CHECK_FLAGS } from "./check.ts";

/** A restart does not wait out the application's whole grace period. */
const STOP_MILLISECONDS = 3000;

export default command({
  summary: "Serve the application on Node, and restart it when a file changes",
  takesAppArguments: true,
  flags: {
    port: { value: "N", help: "The port (default: server.port, then 8080)" },
    profile: { value: "P", help: "The active profiles, separated by commas" },
    ...PROJECT_FLAGS,
    include: CHECK_FLAGS.include,
    external: CHECK_FLAGS.external,
  },
  async run({ flags, appArguments }) {
    const { root, app } = requireProject(flags);
    const { port, profile, include = [], external = [] } = flags;
    const outDir = join(root, "dist/dev");
    const args = [
      ...(port ? [`--server.port=${port}`] : []),
      ...(profile ? [`--boot.profiles.active=${profile}`] : []),
      ...appArguments,
    ];
    const buildFlags = [...include.map((glob) => `--include=${glob}`), ...external.map((name) => `--external=${name}`)];
    // In a process of its own, since a build imports the application's modules and could never unload them.
    const build = [
      join(EDGEBOOT_ROOT, "bin/edgeboot.js"),
      "build",
      "--target=node",
      `--app=${app}`,
      `--out-dir=${outDir}`,
      ...buildFlags,
      "--",
      ...args,
    ];

    const env = { SERVER_ROUTE_CHECKS: "true", ...process.env };
    let child: ChildProcess | undefined;
    let version = 0;
    const run = (nodeArguments: readonly string[]): Promise<unknown[]> => {
      child = spawn(process.execPath, nodeArguments, { cwd: root, stdio: "inherit", env });
      return once(child, "exit");
    };

    async function restart(): Promise<void> {
      const mine = ++version;
      await stop(child);
      if (version !== mine) return;
      const [buildCode] = await run(build);
      if (version !== mine) return;
      const envFiles = ENV_FILES.filter((file) => existsSync(join(root, file))).map((file) => `--env-file=${file}`);
      if (buildCode === 0) await run(["--enable-source-maps", ...envFiles, join(outDir, "index.mjs"), ...args]);
      if (version === mine) console.log(paint("dim", "Waiting for a change."));
    }

    const stopWatching = watchProject(root, (path) => {
      console.log(paint("dim", `Restarting for ${printable(path)}`));
      void restart();
    });
    void restart();

    await Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
    version++;
    stopWatching();
    await stop(child);
    return 0;
  },
});

async function stop(child: ChildProcess | undefined): Promise<void> {
  if (!child || child.exitCode !== null || child.signalCode) return;
  const exited = once(child, "exit");
  child.kill("SIGTERM");
  if (!(await endsWithin(exited, STOP_MILLISECONDS))) child.kill("SIGKILL");
  await exited;
}
