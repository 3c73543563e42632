import { analyzeFailure } from "../diagnostics/failure-analysis.ts";
import { formatReport } from "../diagnostics/failure-report.ts";
import { printable } from "../diagnostics/text.ts";
import { VERSION } from "../support/version.ts";
import { type Command, helpFor, parseInvocation, table, UsageError } from "./command.ts";
import { printReport } from "./terminal.ts";

/** Loaded on demand, so that one command does not wait for another's tools. */
const COMMANDS = new Map<string, () => Promise<{ default: Command }>>([
  ["new", () => import("./commands/new.ts")],
  ["dev", () => import("./commands/dev.ts")],
  ["build", () => import("./commands/build.ts")],
  ["check", () => import("./commands/check.ts")],
  ["config", () => import("./commands/config.ts")],
  ["migrate", () => import("./commands/migrate.ts")],
  ["console", () => import("./commands/console.ts")],
  ["schema", () => import("./commands/schema.ts")],
]);

/** Gives the exit code. */
export async function runCommandLine([name = "", ...argv]: readonly string[]): Promise<number> {
  if (name === "--version" || name === "-v") return print(VERSION);
  if (name === "help" && argv[0]) return runCommandLine([argv[0], "--help"]);
  if (["", "help", "--help", "-h"].includes(name)) return print(await overview());
  try {
    const command = (await COMMANDS.get(name)?.())?.default;
    if (!command) throw new UsageError(`Unknown command '${name}'`);
    const invocation = parseInvocation(command, argv);
    return invocation ? await command.run(invocation) : print(helpFor(name, command));
  } catch (error) {
    if (error instanceof UsageError) {
      console.error(`${printable(error.message)}\nSee edgeboot ${COMMANDS.has(name) ? `${name} ` : ""}--help.`);
      return 2;
    }
    printReport(formatReport(analyzeFailure(error, [], `edgeboot ${name}`), `${name.toUpperCase()} FAILED`));
    return 1;
  }
}

async function overview(): Promise<string> {
  const rows = [...COMMANDS].map(async ([name, load]) => [name, (await load()).default.summary] as const);
  const commands = table(await Promise.all(rows));
  return `edgeboot ${VERSION}\n\nUsage: edgeboot COMMAND [options]\n\nCommands:\n${commands}\n\nEach command has --help.`;
}

function print(text: string): number {
  console.log(text);
  return 0;
}
