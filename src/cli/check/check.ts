import type { Context } from "../../context/context.ts";
import { MessageSource } from "../../context/message-source.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { type CollectedFiles, profilesIn } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import { checkBrokers } from "./brokers.ts";
import { Findings } from "./findings.ts";
import { checkGraph } from "./graph.ts";
import { type Deployment, type Rehearsed, rehearse } from "./rehearsal.ts";
import { checkSettings, faultsOf, sortFaults } from "./settings.ts";
import { checkSpelling } from "./spelling.ts";
import { checkSpringKeys } from "./spring-keys.ts";
import { asMissingD1, checkMigrations } from "./sql.ts";
import { checkUnregistered } from "./unregistered.ts";
import { checkWeb } from "./web.ts";
import { isBindingFault, offWorkers } from "./workers.ts";
import { findWranglerFile, readWranglerConfig } from "./wrangler-config.ts";

export interface CheckOptions {
  /** Comma-separated. Without it, whatever the files and the Wrangler config say. */
  readonly profile?: string;
  /** The Wrangler environment. */
  readonly env?: string;
  readonly appArguments?: readonly string[];
}

export interface CheckResult {
  readonly findings: Findings;
  readonly deployment: Deployment;
  /** Absent if the check could not get as far as the beans. */
  readonly rehearsed?: Rehearsed;
}

/** Finds before a deploy what a start would find after it. It never reads this machine's variables. */
export async function check(
  inspection: Inspection,
  files: CollectedFiles,
  options: CheckOptions,
): Promise<CheckResult> {
  const { profile, env, appArguments = [] } = options;
  const isWorker = inspection.target.name === "workers";
  const findings = new Findings();
  for (const warning of files.warnings) findings.warn(warning);
  const wranglerFile = isWorker ? findWranglerFile(inspection.project.root) : undefined;
  const deployment = { inspection, files, wrangler: wranglerFile ? readWranglerConfig(wranglerFile, env) : undefined };
  const argsFor = (active?: string): string[] => [
    ...appArguments,
    ...(active ? [`--boot.profiles.active=${active}`] : []),
  ];

  checkUnregistered(inspection, findings);
  const known = profilesIn(files);
  for (const name of known.size ? (profile?.split(",") ?? []) : []) {
    if (!known.has(name.trim()))
      findings.warn(`No file or document is for the profile ${name}. Some are for ${[...known].join(", ")}.`);
  }

  const attempt = await rehearse(deployment, argsFor(profile), findings);
  if (!attempt.context) {
    reportEarlyFailure(attempt.error, findings);
    return { findings, deployment };
  }
  const { context } = attempt;
  const faults = attempt.faults.map((fault) =>
    isWorker ? asMissingD1(fault, context, inspection) : offWorkers(fault),
  );
  const rehearsal = { ...attempt, faults };
  await checkValues(context, inspection, findings);
  await checkMessages(context, findings);
  checkMigrations(context, findings);
  await checkWeb(context, inspection, deployment.wrangler, findings);
  // A Worker's missing bindings are compared with its Wrangler config later.
  checkGraph(
    rehearsal,
    faults.filter((fault) => !isWorker || !isBindingFault(fault)),
    !!profile,
    findings,
  );

  // One bundle serves every stage, so a slip in another profile's file is worth a word now.
  for (const other of profile ? [] : known) {
    const trial = new Findings();
    const outcome = await rehearse(deployment, argsFor(other), trial);
    if (outcome.context) await checkValues(outcome.context, inspection, trial);
    else reportEarlyFailure(outcome.error, trial);
    findings.warnOf(trial, `With the profile ${other}`);
  }
  return { findings, deployment, rehearsed: rehearsal };
}

async function checkValues(context: Context, inspection: Inspection, findings: Findings): Promise<void> {
  await checkSettings(context, findings);
  checkSpelling(context, inspection, findings);
  checkSpringKeys(context, findings);
  checkBrokers(context, findings);
}

function reportEarlyFailure(error: BootError, findings: Findings): void {
  const faults = faultsOf(error);
  const { placeholder } = error.facts;
  if (faults.length) sortFaults(faults, findings);
  else if (placeholder) findings.need(error.description);
  else findings.error(error);
  if (!findings.failed)
    findings.warn(
      "The beans were not checked: that takes the values listed as needed. Give them after --, as in -- --NAME=value.",
    );
}

/** The message source does no I/O on packaged files, and creating it parses every pattern. */
async function checkMessages(context: Context, findings: Findings): Promise<void> {
  try {
    if (context.definitions().includes(MessageSource))
      await (MessageSource.create as (context: Context) => unknown)(context);
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    findings.error(error);
  }
}
