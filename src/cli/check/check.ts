import type { Context } from "../../context/context.ts";
import { MessageSource } from "../../context/message-source.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { variableName } from "../../environment/names.ts";
import { type CollectedFiles, profilesIn } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import { isForAws } from "./aws-imports.ts";
import { checkBareDurations } from "./bare-durations.ts";
import { checkBrokers } from "./brokers.ts";
import { checkConstructors } from "./constructors.ts";
import { checkDefines, checkRequiredSecrets, otherEnvironments, placeOf } from "./environments.ts";
import { Findings } from "./findings.ts";
import { checkGraph } from "./graph.ts";
import { checkRateLimits } from "./rate-limits.ts";
import { type Deployment, type Rehearsed, rehearse } from "./rehearsal.ts";
import { checkSecurity } from "./security.ts";
import { checkSettings, faultsOf, sortFaults } from "./settings.ts";
import { checkSpelling } from "./spelling.ts";
import { checkSpringKeys } from "./spring-keys.ts";
import { asMissingD1, checkMigrations } from "./sql.ts";
import { checkStartFaults } from "./start-faults.ts";
import { checkStorage } from "./storage.ts";
import { checkUnregistered } from "./unregistered.ts";
import { checkWeb } from "./web.ts";
import { checkWorker, isBindingFault, offWorkers } from "./workers.ts";

export interface CheckOptions {
  /** Comma-separated. Without it, whatever the files and the Wrangler config say. */
  readonly profile?: string;
  /** Whether a value that a bean would refuse is an error. */
  readonly isStrict?: boolean;
  readonly appArguments?: readonly string[];
}

export interface CheckResult {
  readonly findings: Findings;
  readonly deployment: Deployment;
  /** Absent if the check could not get as far as the beans. */
  readonly rehearsed?: Rehearsed;
}

/** Finds before a deploy what a start would find after it. Only in development does it read this machine's variables. */
export async function check(
  inspection: Inspection,
  files: CollectedFiles,
  options: CheckOptions,
): Promise<CheckResult> {
  const { profile } = options;
  const findings = new Findings(!!options.isStrict);
  for (const warning of files.warnings) findings.warn(warning);
  const deployment = { inspection, files, wrangler: inspection.wrangler?.selected };

  checkDefines(inspection, findings);
  await checkUnregistered(inspection, findings);
  checkSpringKeys(inspection, files, findings);
  const known = profilesIn(files);
  for (const name of known.size ? (profile?.split(",") ?? []) : []) {
    if (!known.has(name.trim()))
      findings.warn(`No file or document is for the profile ${name}. Some are for ${[...known].join(", ")}.`);
  }

  const rehearsed = await checkDeployment(deployment, options, findings);

  // One bundle serves every stage, so a slip in another profile's file is worth a word now.
  for (const other of profile || !rehearsed || inspection.isDevelopment ? [] : known) {
    const trial = new Findings();
    const outcome = await rehearse(deployment, argumentsFor({ ...options, profile: other }), trial);
    if (outcome.context) await checkValues(outcome.context, inspection, trial);
    else if (inspection.target.name === "workers" && isForAws(outcome.error)) {
      findings.advise(
        `The profile ${other} imports from AWS, so a Worker cannot start with it. Check it with --target lambda --profile ${other}.`,
      );
    } else reportEarlyFailure(outcome.error, trial);
    findings.warnOf(trial, `With the profile ${other}`);
  }
  return { findings, deployment, rehearsed };
}

/** The rest of a Worker's check, for which the bundle has to say what it imports. It tries every environment. */
export async function checkAgainstWrangler(
  { findings, deployment, rehearsed }: CheckResult,
  nodeModules: readonly string[],
  options: CheckOptions,
): Promise<void> {
  if (rehearsed) checkWorker(deployment, rehearsed, nodeModules, findings);
  const { inspection, wrangler: selected } = deployment;
  if (!selected) return;
  checkRequiredSecrets(selected, findings);
  for (const wrangler of otherEnvironments(inspection)) {
    const trial = new Findings();
    const other = { ...deployment, wrangler };
    const outcome = await checkDeployment(other, options, trial);
    if (outcome) checkWorker(other, outcome, nodeModules, trial);
    checkRequiredSecrets(wrangler, trial);
    findings.warnOf(trial, `With ${placeOf(wrangler, selected)}`);
  }
}

function argumentsFor({ profile, appArguments = [] }: CheckOptions): string[] {
  return [...appArguments, ...(profile ? [`--boot.profiles.active=${profile}`] : [])];
}

/** Gives nothing if it could not get as far as the beans. */
async function checkDeployment(
  deployment: Deployment,
  options: CheckOptions,
  findings: Findings,
): Promise<Rehearsed | undefined> {
  const { inspection } = deployment;
  const isWorker = inspection.target.name === "workers";
  const attempt = await rehearse(deployment, argumentsFor(options), findings);
  if (!attempt.context) {
    reportEarlyFailure(attempt.error, findings);
    return undefined;
  }
  const { context } = attempt;
  const faults = attempt.faults.map((fault) =>
    isWorker ? asMissingD1(fault, context, inspection) : offWorkers(fault),
  );
  const rehearsal = { ...attempt, faults };
  await checkValues(context, inspection, findings);
  await checkMessages(context, findings);
  checkConstructors(context, findings);
  checkMigrations(context, findings);
  await checkWeb(context, inspection, deployment.wrangler, findings);
  await checkRateLimits(context, deployment.wrangler, findings);
  // A Worker's missing bindings are compared with its Wrangler config later.
  checkGraph(
    rehearsal,
    faults.filter((fault) => !isWorker || !isBindingFault(fault)),
    !!options.profile,
    findings,
  );
  return rehearsal;
}

async function checkValues(context: Context, inspection: Inspection, findings: Findings): Promise<void> {
  // Ahead of the checks that create beans, whose settings would log the same keys.
  checkSpelling(context, inspection, findings);
  await checkSettings(context, findings);
  await checkStartFaults(context, inspection, findings);
  checkBareDurations(context, findings);
  checkBrokers(context, findings);
  await checkSecurity(context, findings);
  checkStorage(context, inspection, findings);
}

function reportEarlyFailure(error: BootError, findings: Findings): void {
  const faults = faultsOf(error);
  const { placeholder } = error.facts;
  if (faults.length) sortFaults(faults, findings);
  else if (placeholder) findings.need(error.description, variableName(String(placeholder)));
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
