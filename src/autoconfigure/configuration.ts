import type { Condition } from "../beans/condition.ts";
import type { BeanDefinition } from "../beans/definition.ts";
import type { Class } from "../beans/keys.ts";
import type { StartupRecorder } from "../diagnostics/startup-steps.ts";
import type { Environment } from "../environment/environment.ts";
import type { PropertySource } from "../environment/property-source.ts";

/** What an application or a configuration can list among its beans. */
export type Source = BeanDefinition | Configuration | Class;

/** Chooses imports at run time. */
export interface ImportSelector {
  readonly kind: "selector";
  /** @internal */
  readonly among: readonly Source[];
  /** @internal */
  select(environment: Environment): readonly Source[];
}

export interface ConfigurationOptions {
  readonly beans?: readonly Source[];
  /** Registered before this configuration's own beans. */
  readonly imports?: readonly (Source | ImportSelector)[];
  /** Unless all of these match, nothing of it is registered. */
  readonly conditions?: readonly Condition[];
  /** Sources, or locations of files. They rank below the config files, and a later one wins. */
  readonly propertySources?: readonly (PropertySource | string)[];
  /** Globs of text files that the build packages, for `Resources` to read. */
  readonly resources?: readonly string[];
}

export interface Configuration extends ConfigurationOptions {
  readonly kind: "configuration";
  readonly name: string;
}

export interface AutoConfigurationOptions extends ConfigurationOptions {
  /** Lowest first. The default is 0, and `before` and `after` outrank it. */
  readonly order?: number;
  readonly before?: readonly (AutoConfiguration | string)[];
  readonly after?: readonly (AutoConfiguration | string)[];
  /**
   * Makes the recorder of each start, before its first step and whatever the conditions will say. It is given the
   * application's own, to pass the steps on to. Of an application's `starters`, the first that has this is asked.
   */
  recordStartup?(next: StartupRecorder | undefined): StartupRecorder;
}

/** A starter: a configuration that comes after all of the user's beans. */
export interface AutoConfiguration extends Configuration, AutoConfigurationOptions {
  readonly auto: true;
}

/**
 * Groups beans under common conditions.
 *
 * @example
 * export const fakes = configuration("fakes", { conditions: [onProfile("dev")], beans: [fakeMailer, fakeClock] });
 */
export function configuration(name: string, options: ConfigurationOptions): Configuration {
  return { ...options, kind: "configuration", name };
}

/**
 * Defines a starter: defaults that step aside for the user's beans.
 *
 * @example
 * export const mail = autoConfiguration("mail", { conditions: [onProperty("mail.host")], beans: [smtpMailer] });
 */
export function autoConfiguration(name: string, options: AutoConfigurationOptions): AutoConfiguration {
  return { ...options, kind: "configuration", name, auto: true };
}

/**
 * Imports some of the named choices. They are all declared, so that the build and the reports can see them.
 *
 * @example
 * selector({ smtp, ses }, (environment) => (environment.get("mail.region") ? "ses" : "smtp"));
 */
export function selector<const Choices extends Readonly<Record<string, Source>>>(
  choices: Choices,
  select: (environment: Environment) => keyof Choices | readonly (keyof Choices)[] | undefined,
): ImportSelector {
  return {
    kind: "selector",
    among: Object.values(choices),
    select: (environment) => [select(environment) ?? []].flat().map((name) => choices[name as string] as Source),
  };
}

export function isConfiguration(value: unknown): value is Configuration {
  return (value as Configuration | undefined)?.kind === "configuration";
}

export function isAutoConfiguration(value: unknown): value is AutoConfiguration {
  return isConfiguration(value) && "auto" in value;
}
