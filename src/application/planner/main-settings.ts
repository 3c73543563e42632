import type { WebApplicationType } from "../../beans/condition.ts";
import type { ApplicationArguments } from "../../context/application-context.ts";
import { object, optional } from "../../environment/binding/collections.ts";
import { boolean, duration, oneOf, string } from "../../environment/binding/scalars.ts";
import type { StandardEnvironment } from "../../environment/environment.ts";
import type { MainSettings } from "../plan/stored-plan.ts";

/** The keys below `boot` that steer the run itself. */
export const BOOT_SETTINGS = object({
  application: object({ name: optional(string()) }),
  debug: boolean(false),
  main: object({
    // `servlet` is Spring's word for `server`.
    webApplicationType: optional(oneOf(["reactive", "server", "servlet", "none"])),
    bannerMode: optional(oneOf(["console", "log", "off", "false"])),
    lazyInitialization: boolean(false),
    allowBeanDefinitionOverriding: boolean(false),
    logStartupInfo: boolean(true),
  }),
  lifecycle: object({ timeoutPerShutdownPhase: duration(30_000) }),
});

export function bindMainSettings(
  environment: StandardEnvironment,
  args: ApplicationArguments,
  deduceType: () => WebApplicationType,
): MainSettings {
  const { application, debug, main, lifecycle } = environment.bind("boot", BOOT_SETTINGS);
  const type = main.webApplicationType === "servlet" ? "server" : (main.webApplicationType ?? deduceType());
  const banner = main.bannerMode ?? (type === "reactive" ? "off" : "console");
  // Only the argument counts: a variable named DEBUG belongs to many other tools.
  const debugArgument = args.options.get("debug");
  return {
    ...main,
    name: application.name,
    webApplicationType: type,
    bannerMode: banner === "false" ? "off" : banner,
    debug: debugArgument ? debugArgument[0] !== "false" : debug,
    shutdownTimeout: lifecycle.timeoutPerShutdownPhase,
  };
}

/** It is read apart from the rest, and early, so that it also covers the environment post-processors. */
export function bindStartupTimeout(environment: StandardEnvironment): number | undefined {
  return environment.bind("boot.main.startup-timeout", optional(duration()));
}
