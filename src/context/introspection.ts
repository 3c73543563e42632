import type { BeanDefinition, Scope } from "../beans/definition.ts";
import type { LogLevel } from "../diagnostics/logging.ts";
import type { StartupRecorder } from "../diagnostics/startup-steps.ts";
import type { Property, PropertySource } from "../environment/property-source.ts";
import { Environment } from "./application-context.ts";
import type { SettingsInfo } from "./bound-settings.ts";
import { CONTEXT, type Context } from "./context.ts";
import type { PlanUse } from "./context-plan.ts";

export interface BeanInfo {
  readonly name: string;
  readonly scope: Scope;
  /** The names of the keys that it provides. */
  readonly provides: readonly string[];
  /** The names of the beans and settings that it injects or depends on. */
  readonly dependencies: readonly string[];
  /** Who registered it, such as `configuration "sql"`. */
  readonly origin: string;
  /** Whether it is a singleton that exists by now. */
  readonly created: boolean;
}

export interface LoggerInfo {
  readonly name: string;
  readonly configuredLevel: LogLevel | undefined;
  readonly effectiveLevel: LogLevel;
}

/** What a running application knows about itself. Nothing is worked out until it is asked for. */
export interface Introspection {
  /** The starts that this process or isolate has begun for the application, and how many of them failed. */
  readonly starts: { readonly begun: number; readonly failed: number };
  /** Whether this context's start followed a plan that the build had stored. */
  readonly plan: PlanUse;
  /** What observed this context's start. */
  readonly startupRecorder: StartupRecorder | undefined;
  beans(): BeanInfo[];
  /** The bound settings whose keys begin with `prefix`. Secrets are masked, and with `maskAll` every value is. */
  settings(options?: { readonly prefix?: string; readonly maskAll?: boolean }): SettingsInfo[];
  /** The value of one of a source's properties, resolved, or `******` if it is a secret or reaches one. */
  show(property: Property): string;
  /** What a source has for a key: in any spelling, if the key is in lower case with dashes. */
  lookUp(source: PropertySource, key: string): Property | undefined;
  /** Masks the values of the secrets, and passwords in URLs, wherever they stand in a text. */
  mask(text: string): string;
  /** The root, and every logger that was injected or has a level. */
  loggers(): LoggerInfo[];
  /** Sets a logger's level in this context. Without one it inherits its level again. */
  setLogLevel(logger: string, level: LogLevel | undefined): void;
}

/**
 * Injects the view that the actuator has of the application.
 *
 * @example
 * runner("listBeans", { inject: [Introspection], run: (_, inside) => console.table(inside.beans()) });
 */
export const Introspection: BeanDefinition<Introspection> = {
  kind: "bean",
  name: "introspection",
  anonymous: true,
  lazy: true,
  destroy: false,
  inject: [CONTEXT, Environment],
  create: async (context: Context) => (await import("./introspect.ts")).introspect(context),
};
