import type { Context } from "../context/context.ts";
import { endsWithin } from "../support/promises.ts";
import { type Launch, WAIT_SLICE } from "./launch.ts";

/** Starts, and gives up if `boot.main.startup-timeout` is set and passes before the runners begin. */
export async function startInTime(launch: Launch): Promise<Context> {
  const started = launch.start();
  const mayTimeOut = (): boolean =>
    !launch.failure && (launch.stage === "starting" || (launch.stage === "configured" && launch.timeout !== undefined));
  // In slices, since the timeout is only known once the environment is.
  while (mayTimeOut() && !(await endsWithin(started, WAIT_SLICE))) {
    if (mayTimeOut() && launch.elapsed >= (launch.timeout ?? Number.POSITIVE_INFINITY)) {
      await launch.abandon(launch.timedOut());
      throw launch.failure;
    }
  }
  return started;
}
