import process from "node:process";

async function main(argv: readonly string[]): Promise<number> {
  const { WRANGLER_COMMAND, EDGEBOOT_WARM_BUILDS } = process.env;
  if (argv[0] === "build" && WRANGLER_COMMAND === "dev" && EDGEBOOT_WARM_BUILDS !== "false") {
    if (await (await import("./dev/warm-build.ts")).buildWarm(argv)) return 0;
  }
  return (await import("./run.ts")).runCommandLine(argv);
}

// A reader that has seen enough, as `head` does, is no failure.
process.stdout.on("error", () => process.exit(0));
const exitCode = await main(process.argv.slice(2));
// An application's modules may have left timers behind when they were inspected. Pipes are written out first.
process.stdout.write("", () => process.stderr.write("", () => process.exit(exitCode)));
