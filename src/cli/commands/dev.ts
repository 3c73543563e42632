import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import process from "node:process";
import { printable } from "../../diagnostics/text.ts";
import { endsWithin } from "../../support/promises.ts";
import { localVariables } from "../build/loading/local-variables.ts";
import { command } from "../command.ts";
import { Ports } from "../dev/ports.ts";
import { watchProject } from "../dev/watcher.ts";
import { EDGEBOOT_ROOT, PROJECT_FLAGS, requireProject } from "../project.ts";
import { paint } from "../terminal.ts";
import { CHECK_FLAGS } from "./check.ts";

/** A restart does not wait out the application's whole grace period. */
const STOP_MILLISECONDS = 3000;

const BORROW_PORTS = new URL("../dev/borrow-ports.js", import.meta.url).href;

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
      "--dev",
      `--app=${app}`,
      `--out-dir=${outDir}`,
      ...buildFlags,
      "--",
      ...args,
    ];

    const ports = new Ports();
    let builder: ChildProcess | undefined;
    let server: ChildProcess | undefined;
    let version = 0;

    async function restart(): Promise<void> {
      const mine = ++version;
      ports.hold();
      await stop(builder);
      if (version !== mine) return;
      builder = spawn(process.execPath, build, { cwd: root, stdio: "inherit" });
      const [buildCode] = await once(builder, "exit");
      if (version !== mine) return;
      // Not before now, so that it can go on if the build fails, and not later, since it may hold a database's lock.
      if (buildCode === 0) await stop(server);
      if (version !== mine) return;
      if (buildCode === 0) startServer();
      else if (isRunning(server) && !server.killed)
        console.log(paint("dim", "Still serving the last build that worked."));
      else giveUp();
      ports.release();
    }

    function startServer(): void {
      // The build has just read the same files, and would have failed for one that cannot be read.
      const variables = localVariables({ root, app });
      const nodeFlags = ["--enable-source-maps", `--import=${BORROW_PORTS}`];
      const NODE_ENV = process.env.NODE_ENV || variables.NODE_ENV || "development";
      const started = spawn(process.execPath, [...nodeFlags, join(outDir, "index.mjs"), ...args], {
        cwd: root,
        env: {
          SERVER_ROUTE_CHECKS: "true",
          ...variables,
          ...process.env,
          NODE_ENV,
          EDGEBOOT_DEV_PARENT: String(process.pid),
        },
        stdio: ["inherit", "inherit", "inherit", "ipc"],
      });
      server = started;
      ports.serve(started);
      started.on("exit", () => started.killed || isRunning(builder) || giveUp());
    }

    function giveUp(): void {
      ports.close();
      console.log(paint("dim", "Waiting for a change."));
    }

    const stopWatching = watchProject(root, (path) => {
      console.log(paint("dim", `Restarting for ${printable(path)}`));
      void restart();
    });
    void restart();

    await Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
    version++;
    stopWatching();
    await Promise.all([stop(builder), stop(server)]);
    ports.close();
    return 0;
  },
});

function isRunning(child: ChildProcess | undefined): child is ChildProcess {
  return !!child && child.exitCode === null && !child.signalCode;
}

async function stop(child: ChildProcess | undefined): Promise<void> {
  if (!isRunning(child)) return;
  const exited = once(child, "exit");
  // A second signal would cut its shutdown short.
  if (!child.killed) child.kill("SIGTERM");
  if (!(await endsWithin(exited, STOP_MILLISECONDS))) child.kill("SIGKILL");
  await exited;
}
