import type { AutoConfiguration } from "../autoconfigure/configuration.ts";
import type { PlatformName, WebApplicationType } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import type { Context } from "../context/context.ts";
import type { FailureAnalyzer } from "../diagnostics/failure-analysis.ts";
import type { LogFormat } from "../diagnostics/logging.ts";
import type { AppFiles } from "../environment/config/app-files.ts";
import type { Variables } from "../environment/variables.ts";
import type { ApplicationOptions } from "./application.ts";

/** What an adapter tells the run about its platform. */
export interface Host {
  readonly name: PlatformName;
  readonly logFormat: LogFormat;
  /** The type, unless `boot.main.web-application-type` says otherwise. */
  deduceType(application: ApplicationOptions): WebApplicationType;
  /** Step 9 of the refresh, for each web application type that the host can serve. */
  readonly onRefresh?: Readonly<Partial<Record<WebApplicationType, (context: Context) => unknown>>>;
  /** The auto-configurations that every application gets here. */
  readonly starters?: readonly AutoConfiguration[];
  /** More of those, which few applications switch on. A planned start that has none of them does not load them. */
  optionalStarters?(): Promise<readonly AutoConfiguration[]>;
  /** What the adapter itself looks up, beside the built-in beans. They inject nothing that has to be registered. */
  readonly beans?: readonly BeanDefinition[];
  readonly analyzers?: readonly FailureAnalyzer[];
  /** The variables of a run that is given none. */
  readonly env?: Variables;
  /** Adds the files beside the process to the packaged ones. */
  files?(packaged: AppFiles | undefined): AppFiles | undefined;
  /** What a placeholder such as `${user.home}` stands for. Only a host that follows no stored plan may have it. */
  systemProperty?(name: string): string | undefined;
  /** Answers a package condition that the build has not. */
  hasPackage?(name: string): boolean;
  /** Keeps work going after the current invocation has answered. */
  keepAlive?(work: Promise<unknown>): void;
}

/** The runtime that this code finds itself on, for a run that no adapter began. */
export function currentRuntime(): PlatformName {
  if ("Bun" in globalThis) return "bun";
  return "Deno" in globalThis ? "deno" : "node";
}
