import type { AutoConfiguration, Source } from "../autoconfigure/configuration.ts";
import type { ApplicationContext } from "../context/application-context.ts";
import type { Context } from "../context/context.ts";
import type { ListenerDefinition } from "../context/events.ts";
import type { FailureAnalyzer } from "../diagnostics/failure-analysis.ts";
import type { StartupRecorder } from "../diagnostics/startup-steps.ts";
import type { AppFiles } from "../environment/config/app-files.ts";
import type { Variables } from "../environment/variables.ts";
import type { ContextInitializer, EnvironmentPostProcessor } from "./hooks.ts";
import { currentRuntime, type Host } from "./host.ts";
import { Launch } from "./launch.ts";
import type { StoredPlan } from "./plan/stored-plan.ts";

/** Globs, from the folder of the application's module. */
export interface ScanOptions {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

export interface ApplicationOptions {
  /** `boot.application.name` overrides it. */
  readonly name: string;
  /** The roots are enough: a definition that is injected is registered with its dependent. */
  readonly beans?: readonly Source[];
  /** Has the build add every definition that the modules in the application's folder export. */
  readonly scan?: boolean | ScanOptions;
  readonly starters?: readonly AutoConfiguration[];
  /** Auto-configurations to leave out, by value or by name. */
  readonly exclude?: readonly (AutoConfiguration | string)[];
  /** They hear the events that precede the context too, so they cannot inject beans. */
  readonly listeners?: readonly ListenerDefinition[];
  readonly environmentPostProcessors?: readonly EnvironmentPostProcessor[];
  readonly initializers?: readonly ContextInitializer[];
  readonly failureAnalyzers?: readonly FailureAnalyzer[];
  /** The lowest-ranking property source. */
  readonly defaultProperties?: Readonly<Record<string, unknown>>;
  /** Active whatever the configuration says, and ranking below the profiles that it names. */
  readonly additionalProfiles?: readonly string[];
  readonly startupRecorder?: StartupRecorder;

  /** The config files, banner and messages. The build writes this. */
  readonly files?: AppFiles;
  /** What the scan found. The build writes this. */
  readonly scanned?: readonly Source[];
  /** The answers to package conditions. The build writes this. */
  readonly packages?: Readonly<Record<string, boolean>>;
  /** @internal The starts that the build has planned, or else what prevented it. */
  readonly plans?: { readonly stored: readonly StoredPlan[]; readonly obstacle?: string };
}

export interface RunOptions {
  readonly args?: readonly string[];
  /** The variables and bindings. Without it, those of the process, where there is one. */
  readonly env?: Variables;
  /** A context whose beans and properties this one falls back on. */
  readonly parent?: ApplicationContext;
}

export interface Application {
  readonly kind: "application";
  readonly options: ApplicationOptions;
  /** A copy with more options. Lists are appended, and anything else is replaced. */
  with(additions: Partial<ApplicationOptions>): Application;
  /** Starts the application with no web server. On a failure it prints the report and rejects with a `BootError`. */
  run(options?: RunOptions): Promise<ApplicationContext>;
  /** @internal The same for an application and all its copies. */
  readonly identity: object;
  /** @internal What `run` runs on. */
  host(): Host;
}

/**
 * Declares an application. Nothing starts until an adapter or `run` is called.
 *
 * @example
 * export default application({ name: "shortlinks", beans: [systemClock, api], starters: [actuator] });
 */
export function application(options: ApplicationOptions): Application {
  return createApplication(options, () => ({ name: currentRuntime(), logFormat: "text", deduceType: () => "none" }));
}

export function createApplication(options: ApplicationOptions, host: () => Host, identity = {}): Application {
  return {
    kind: "application",
    options,
    identity,
    host,
    with(additions) {
      const merged = Object.entries(additions).map(([name, added]) => {
        const present = options[name as keyof ApplicationOptions];
        return [name, Array.isArray(present) ? present.concat(added ?? []) : (added ?? present)];
      });
      // A plan holds what the files said that it was made from.
      const kept = additions.files ? { ...options, plans: undefined } : options;
      return createApplication({ ...kept, ...Object.fromEntries(merged) }, host, identity);
    },
    async run({ args, env, parent } = {}) {
      const launch = new Launch(options, host(), { args, env, parent: parent as Context | undefined });
      return (await import("./start-in-time.ts")).startInTime(launch);
    },
  };
}
