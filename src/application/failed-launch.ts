import type { Context } from "../context/context.ts";
import type { BootError } from "../diagnostics/boot-error.ts";
import { formatReport } from "../diagnostics/failure-report.ts";
import { ApplicationFailed, ExitCode } from "./application-events.ts";
import { exitCodeOf } from "./exit-codes.ts";
import type { Launch } from "./launch.ts";
import { maskFailure } from "./mask-failure.ts";

/** Prints the report, tells the listeners, and destroys what was built. */
export async function endFailedLaunch(launch: Launch, failure: BootError, quietly: boolean): Promise<void> {
  await maskFailure(launch, failure);
  // Before the clean-up, which may hang on whatever failed.
  if (!quietly) console.error(launch.logging.masker.mask(formatReport(failure)));
  const { context } = launch;
  const open = context?.active && context.state === "refreshed" ? context : undefined;
  if (!open) await context?.close();
  await publishFailure(launch, failure, open);
  await open?.close();
}

async function publishFailure(launch: Launch, error: BootError, open: Context | undefined): Promise<void> {
  const publisher = open ?? launch.listeners;
  try {
    const exitCode = await exitCodeOf(error, open);
    launch.exitCode = exitCode || 1;
    if (exitCode) await publisher?.announce(ExitCode, { exitCode });
    // As in Spring, an application that was ready has not failed to start.
    if (launch.stage !== "ready") await publisher?.announce(ApplicationFailed, { error, context: launch.context });
  } catch (listenerError) {
    launch.log.error("A listener failed while the failure was published", { error: listenerError });
  }
}
