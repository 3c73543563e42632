import { ConditionsReport } from "../autoconfigure/report.ts";
import { BUILT_IN_BEANS, builtIn } from "../context/built-in-beans.ts";
import { Context } from "../context/context.ts";
import { refresh } from "../context/refresh.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { parseArguments } from "../environment/arguments.ts";
import {
  ApplicationContextInitialized,
  ApplicationEnvironmentPrepared,
  ApplicationPrepared,
  ApplicationReady,
  ApplicationStarted,
  ApplicationStarting,
} from "./application-events.ts";
import { DEFAULT_STARTUP_TIMEOUT, type Launch } from "./launch.ts";
import { Planning } from "./plan/planning.ts";
import type { MainSettings } from "./plan/stored-plan.ts";
import { Runner } from "./runners.ts";

/** The steps of a run, by the names that a start-up recorder sees. */
export async function run(launch: Launch): Promise<Context> {
  const { steps } = launch;
  await steps.run("run.starting", announceStarting, launch);
  const args = await steps.run("run.arguments", parseArguments, launch.rawArguments);
  const plan = new Planning(launch, args);
  await steps.run("run.environment", prepareEnvironment, plan);
  const settings = await steps.run("run.bind-main", bindMain, plan);
  await steps.run("run.banner", printBanner, plan, settings);
  const context = await steps.run("run.create-context", createContext, plan, settings);
  await steps.run("run.initializers", applyInitializers, plan, context);
  await steps.run("run.load-sources", loadSources, launch, context);
  await steps.run("run.refresh", refresh, context);
  await steps.run("run.log-startup", logStartup, plan, settings, context);
  await steps.run("run.started", announceStarted, launch, context);
  await steps.run("run.runners", callRunners, launch, context);
  await steps.run("run.ready", announceReady, launch, context);
  return context;
}

// What few applications have, such as a listener, a banner or a runner, is imported by the step that finds one.

async function announceStarting(launch: Launch): Promise<void> {
  const { listeners = [] } = launch.application;
  if (listeners.length === 0) return;
  launch.listeners = (await import("./own-listeners.ts")).subscribeAll(listeners, launch.steps);
  await launch.listeners.announce(ApplicationStarting, { args: launch.rawArguments });
}

export async function prepareEnvironment(plan: Planning): Promise<void> {
  const { launch } = plan;
  const { environmentPostProcessors = [] } = launch.application;
  launch.timeout = await plan.config();
  if (launch.listeners || environmentPostProcessors.length > 0) await plan.loadEnvironment();
  if (environmentPostProcessors.length > 0) {
    await (await import("./environment-hooks.ts")).postProcessEnvironment(launch, plan.environment, "late");
  }
  const { levels, format } = await plan.logging();
  launch.logging.configure(levels, format);
  await launch.listeners?.announce(ApplicationEnvironmentPrepared, { environment: plan.environment });
}

export async function bindMain(plan: Planning): Promise<MainSettings> {
  const settings = await plan.main();
  plan.launch.stage = "configured";
  return settings;
}

async function printBanner(plan: Planning, settings: MainSettings): Promise<void> {
  if (settings.bannerMode !== "off") await (await import("./banner.ts")).printBanner(plan, settings);
}

const conditionsReport = builtIn(ConditionsReport, ({ options }) => (options.plan as Planning).report());

export function createContext(plan: Planning, settings: MainSettings): Context {
  const { launch } = plan;
  const { host } = launch;
  const type = settings.webApplicationType;
  const onRefresh = type === "none" ? () => {} : host.onRefresh?.[type];
  if (!onRefresh) {
    throw bootError(
      "EB_WEB_TYPE_UNSUPPORTED",
      `boot.main.web-application-type is ${type}, which this way of starting on ${host.name} cannot serve.`,
      "Remove the key, or set it only in a profile for the platforms that serve that type.",
    );
  }
  launch.context = new Context({
    ...settings,
    name: settings.name ?? launch.application.name,
    plan,
    platform: launch.platform,
    args: plan.args,
    files: launch.files,
    parent: launch.parent,
    logging: launch.logging,
    analyzers: launch.analyzers,
    steps: launch.steps,
    starts: launch.starts,
    listeners: launch.listeners?.subscriptions ?? [],
    builtInBeans: [...BUILT_IN_BEANS, conditionsReport, ...(host.beans ?? [])],
    startupTimeout: launch.timeout ?? DEFAULT_STARTUP_TIMEOUT,
    hidesEndOfBody: host.hidesEndOfBody,
    keepAlive: host.keepAlive,
    onRefresh,
  });
  return launch.context;
}

export async function applyInitializers(plan: Planning, context: Context): Promise<void> {
  const { application, listeners } = plan.launch;
  if (application.initializers?.length) await (await import("./initializers.ts")).initialize(plan, context);
  await listeners?.announce(ApplicationContextInitialized, { context });
}

export async function loadSources({ application, listeners }: Launch, context: Context): Promise<void> {
  if (application.scan && !application.scanned) {
    throw (await import("./needs-build.ts")).needsBuild("The application asks for a scan", "list the beans instead");
  }
  await listeners?.announce(ApplicationPrepared, { context });
}

function logStartup(plan: Planning, settings: MainSettings, { name }: Context): void {
  if (!settings.logStartupInfo) return;
  const { elapsed, log } = plan.launch;
  const profiles = plan.acceptedProfiles;
  // In production Workers' clock stands still unless there is I/O, and 0 would pass for a measurement.
  const time = elapsed > 0 ? `in ${Math.ceil(elapsed)} ms` : "within one tick of the clock";
  log.info(`Started ${name} ${time} (${profiles.length > 1 ? "profiles" : "profile"} ${profiles.join(", ")})`);
}

async function announceStarted({ elapsed }: Launch, context: Context): Promise<void> {
  await context.announce(ApplicationStarted, { context, milliseconds: elapsed });
  await context.announceAvailability({ liveness: "CORRECT" });
}

async function callRunners(launch: Launch, context: Context): Promise<void> {
  launch.stage = "runners";
  if (context.definitions(Runner).length > 0) await (await import("./call-runners.ts")).callRunners(context);
}

async function announceReady(launch: Launch, context: Context): Promise<void> {
  launch.stage = "ready";
  // A runner may have closed it.
  if (!context.active) return;
  await context.announce(ApplicationReady, { context, milliseconds: launch.elapsed });
  await context.announceAvailability({ readiness: "ACCEPTING_TRAFFIC" });
}
