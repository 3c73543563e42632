import process from "node:process";

async function main(argv: readonly string[]): Promise<number> {
  const { WRANGLER_COMMAND, EDGEBOOT_WARM_BUILDS } = process.env;
  if (argv[0] === "build" && WRANGLER_COMMAND === "dev" && EDGEBOOT_WARM_BUILDS !== "false") {
    if (await (await import("./dev/warm-build.ts")).buildWarm(argv)) return 0;
  }
  return (await import("./run.ts")).runCommandLine(argv);
}

/**
 * An application's modules may have left timers behind when they were inspected. Otherwise the process is left to end
 * by itself: `process.exit` hangs on Node 24 if V8's optimising thread is waiting for a garbage collection just then.
 */
function exitUnlessEnding(): void {
  setTimeout(() => process.exit(), 50).unref();
}

// A reader that has seen enough, as `head` does, is no failure.
process.stdout.on("error", () => process.exit(0));
process.exitCode = await main(process.argv.slice(2));
// Pipes are written out first.
process.stdout.write("", () => process.stderr.write("", exitUnlessEnding));
