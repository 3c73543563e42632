import process from "node:process";
import type { Application } from "../../src/application/application.ts";
import { ExitCode } from "../../src/application/application-events.ts";
import { generatedExitCode } from "../../src/application/exit-codes.ts";
import type { Host } from "../../src/application/host.ts";
import { Launch, type LaunchOptions } from "../../src/application/launch.ts";
import { startInTime } from "../../src/application/start-in-time.ts";
import type { Context } from "../../src/context/context.ts";
import { ContextClosed } from "../../src/context/context-events.ts";
import { listener } from "../../src/context/events.ts";
import { Lifecycle } from "../../src/context/lifecycle.ts";
import { exit, exitWhenIdle, holdProcess } from "./exit.ts";

/** 128 and the signal's number, as a shell and the JVM report them. */
const SIGNAL_CODES = { SIGINT: 130, SIGTERM: 143 };

/** Runs an application as the program of this process: signals close it, and its end is the end of the process. */
export async function runAsMain(app: Application, host: Host, options: LaunchOptions): Promise<Context> {
  let signalCode: number | undefined;
  let chosenCode: Promise<number> | undefined;
  const chooseCode = (): Promise<number> => (chosenCode ??= askGenerators(launch.context as Context));

  async function exitOnceClosed(code: number): Promise<void> {
    await (await started).close();
    release();
    exitWhenIdle(signalCode ?? code);
  }

  // Whoever closes the context, this is the last moment at which its beans can be asked.
  const onClose = listener("exit", {
    on: ContextClosed,
    order: Number.MIN_SAFE_INTEGER,
    async handle() {
      if (!signalCode && !launch.failure) void exitOnceClosed(await chooseCode());
    },
  });
  const launch = new Launch(app.with({ listeners: [onClose] }).options, host, options);

  for (const [signal, code] of Object.entries(SIGNAL_CODES)) {
    process.on(signal, async () => {
      // Whoever asks twice does not want to wait.
      if (signalCode) process.exit(code);
      signalCode = code;
      if (launch.context?.state === "refreshed") await launch.context.close();
      else if (launch.context?.state !== "closed") await launch.abandon(new Error(signal), { quietly: true });
      await exit(code);
    });
  }

  const release = holdProcess();
  const started = startInTime(launch).catch(() => exit(signalCode ?? launch.exitCode));
  const context = await started;
  // A context that is closed before its refresh has ended tells no listener.
  if (!context.active) await exitOnceClosed((await chosenCode) ?? 0);
  else if (context.webApplicationType === "none" && !(await isKeptAlive(context))) {
    await chooseCode();
    await context.close();
  }
  return context;
}

async function isKeptAlive(context: Context): Promise<boolean> {
  return (await context.getAll(Lifecycle)).some(({ keepsAlive }) => keepsAlive);
}

async function askGenerators(context: Context): Promise<number> {
  let exitCode = 0;
  try {
    exitCode = await generatedExitCode(context);
    if (exitCode) await context.announce(ExitCode, { exitCode });
  } catch (error) {
    context.logFailure("Choosing the exit code failed", error);
    exitCode ||= 1;
  }
  return exitCode;
}
