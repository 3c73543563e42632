import { atBean } from "../beans/faults.ts";
import type { FaultHandler } from "../beans/linker.ts";
import type { Platform } from "../context/application-context.ts";
import type { Context, ContextOptions } from "../context/context.ts";
import { type BootError, bootError } from "../diagnostics/boot-error.ts";
import { analyzeFailure, type FailureAnalyzer } from "../diagnostics/failure-analysis.ts";
import { type Logger, Logging } from "../diagnostics/logging.ts";
import { StartupSteps } from "../diagnostics/startup-steps.ts";
import { quote } from "../diagnostics/text.ts";
import type { AppFiles } from "../environment/config/app-files.ts";
import type { Variables } from "../environment/variables.ts";
import type { ApplicationOptions } from "./application.ts";
import type { Host } from "./host.ts";
import type { OwnListeners } from "./own-listeners.ts";
import { run } from "./run.ts";

export interface LaunchOptions {
  readonly args?: readonly string[];
  readonly env?: Variables;
  readonly parent?: Context;
  /** Gets each fault of the bean graph. The default throws the first. */
  readonly onFault?: FaultHandler;
  /** The starts of the cached context that this one belongs to. */
  readonly starts?: ContextOptions["starts"];
}

export const DEFAULT_STARTUP_TIMEOUT = 10_000;

/** How often a wait for a start looks at the timeout again, which the start itself reads from the configuration. */
export const WAIT_SLICE = 50;

/** One attempt to start an application: what its steps share, and how far it has come. */
export class Launch {
  readonly application: ApplicationOptions;
  readonly host: Host;
  readonly platform: Platform;
  readonly parent: Context | undefined;
  readonly rawArguments: readonly string[];
  readonly files: AppFiles | undefined;
  readonly analyzers: readonly FailureAnalyzer[];
  readonly onFault: FaultHandler | undefined;
  readonly starts: ContextOptions["starts"];
  readonly logging: Logging;
  readonly log: Logger;
  readonly steps: StartupSteps;
  readonly began = performance.now();

  /** From `configured` on, a timeout that is not set will stay so. */
  stage: "starting" | "configured" | "runners" | "ready" = "starting";
  /** `boot.main.startup-timeout`, as soon as it is known to be set. */
  timeout: number | undefined;
  /** Absent where the application lists none. */
  listeners: OwnListeners | undefined;
  context: Context | undefined;
  /** Set as soon as the launch has failed or was given up. */
  failure: BootError | undefined;
  /** What a process should exit with after that failure, once `start` has rejected. */
  exitCode = 1;

  #cleanup: Promise<void> | undefined;

  constructor(application: ApplicationOptions, host: Host, options: LaunchOptions) {
    this.application = application;
    this.host = host;
    this.platform = { name: host.name, env: options.env ?? host.env ?? {} };
    this.parent = options.parent;
    this.rawArguments = options.args ?? [];
    this.files = host.files?.(application.files) ?? application.files;
    this.analyzers = [...(application.failureAnalyzers ?? []), ...(host.analyzers ?? [])];
    this.onFault = options.onFault;
    this.starts = options.starts;
    this.logging = new Logging(host.logFormat);
    this.log = this.logging.logger("edgeboot");
    const { starters, startupRecorder } = application;
    const recording = starters?.find((starter) => starter?.recordStartup);
    this.steps = new StartupSteps(recording?.recordStartup?.(startupRecorder) ?? startupRecorder);
  }

  get elapsed(): number {
    return performance.now() - this.began;
  }

  /** Runs the application. If a step fails, it reports, destroys what was built, and rejects. */
  async start(): Promise<Context> {
    try {
      const context = await run(this);
      if (this.failure) throw this.failure;
      context.container.recorder = undefined;
      return context;
    } catch (error) {
      await this.abandon(error);
      throw this.failure;
    }
  }

  /** The error for a start that has taken too long. It names what the start is waiting for. */
  timedOut(how = `did not end within ${Math.round(this.timeout ?? this.elapsed)} ms`): BootError {
    const node = [...(this.context?.container.working ?? [])].pop();
    const stuck = node ? `bean ${quote(node.definition.name)}` : this.steps.activity;
    const action = "Give that work a timeout, make the bean lazy, or raise boot.main.startup-timeout.";
    return atBean(bootError("EB_STARTUP_TIMEOUT", `The start ${how}. It was waiting for ${stuck}.`, action), node);
  }

  /** Stops the launch at its next step, reports why, and destroys what it built. Only the first call has an effect. */
  abandon(error: unknown, { quietly = false } = {}): Promise<void> {
    if (!this.failure) {
      const failure = analyzeFailure(error, this.analyzers, this.steps.activity);
      this.failure = failure;
      this.steps.cancel(failure);
      this.logging.release();
      this.#cleanup = import("./failed-launch.ts").then(
        ({ endFailedLaunch }) => endFailedLaunch(this, failure, quietly),
        // A deployment that lacks this module most likely failed for lack of another.
        () => console.error(failure),
      );
    }
    return this.#cleanup as Promise<void>;
  }
}
