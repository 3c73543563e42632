import process from "node:process";
import type { Application } from "../../src/application/application.ts";
import type { Host } from "../../src/application/host.ts";
import { Launch } from "../../src/application/launch.ts";
import { startInTime } from "../../src/application/start-in-time.ts";
import type { ApplicationContext } from "../../src/context/application-context.ts";
import type { Variables } from "../../src/environment/variables.ts";
import { runAsMain } from "./main.ts";

export interface ServeOptions {
  /** The default is the process's arguments. */
  readonly args?: readonly string[];
  /** The default is the process's variables. */
  readonly env?: Variables;
  /**
   * For an application inside a larger program, or a test. It handles no signal, rejects if the start fails, stays open
   * until it is closed, and never ends the process.
   */
  readonly embedded?: boolean;
}

export function serveOn(host: Host, app: Application, options: ServeOptions = {}): Promise<ApplicationContext> {
  const { embedded, env, args = embedded ? [] : process.argv.slice(2) } = options;
  return embedded ? startInTime(new Launch(app.options, host, { args, env })) : runAsMain(app, host, { args, env });
}
