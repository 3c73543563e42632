import process from "node:process";
import { withAwsImports } from "../../../adapters/aws/index.ts";
import type { ApplicationOptions } from "../../application/application.ts";
import { Launch } from "../../application/launch.ts";
import { planOnly } from "../../application/plan-only.ts";
import { ConditionsReport } from "../../autoconfigure/report.ts";
import type { Key } from "../../beans/keys.ts";
import type { Context } from "../../context/context.ts";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { analyzeFailure } from "../../diagnostics/failure-analysis.ts";
import { Logging } from "../../diagnostics/logging.ts";
import { parseArguments } from "../../environment/arguments.ts";
import { type AppFiles, packagedFiles } from "../../environment/config/app-files.ts";
import type { Importer } from "../../environment/config/location-reader.ts";
import { parseProperties } from "../../environment/config/properties-parser.ts";
import { resolveConfigFiles } from "../../environment/config/resolver.ts";
import { variableImporter } from "../../environment/config/variable-importer.ts";
import { parseYaml } from "../../environment/config/yaml-parser.ts";
import { createEnvironment } from "../../environment/standard-sources.ts";
import type { Variables } from "../../environment/variables.ts";
import type { CollectedFiles } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import { localSecrets, localVariables } from "../build/loading/local-variables.ts";
import { noteAwsImport, withAwsPlaceholdersKept } from "./aws-imports.ts";
import { Findings } from "./findings.ts";
import { faultsOf, isOpen, sortFaults } from "./settings.ts";
import { envOf } from "./stand-in-bindings.ts";
import type { WranglerConfig } from "./wrangler-config.ts";

export interface GraphFault {
  readonly error: BootError;
  readonly key?: Key | string;
}

/** A context whose definitions are registered and linked. */
export interface Rehearsed {
  readonly context: Context;
  readonly report: ConditionsReport;
  readonly faults: readonly GraphFault[];
}

export type Rehearsal = Rehearsed | { readonly context?: undefined; readonly error: BootError };

/** An application as it would be deployed. */
export interface Deployment {
  readonly inspection: Inspection;
  readonly files: CollectedFiles;
  readonly wrangler: WranglerConfig | undefined;
}

/**
 * Takes a start as far as it goes without creating a bean. What stops it and may be there at run time is noted as
 * needed, and the start is tried again without it.
 */
export async function rehearse(
  deployment: Deployment,
  args: readonly string[],
  findings: Findings,
): Promise<Rehearsal> {
  const rehearsal = await attempt(deployment, args, findings);
  if (rehearsal.context) return rehearsal;
  const { error } = rehearsal;
  const open = faultsOf(error).filter(isOpen);
  sortFaults(open, findings);
  const excuses = open.map(({ key }) => `--${key}=`);
  if (error.code === "EB_CONFIG_NOT_FOUND" && deployment.inspection.target.readsDisk) {
    findings.need(`${error.facts.location} beside the process, which ${error.facts.origin} imports`);
    excuses.push("--boot.config.on-not-found=ignore");
  }
  const untried = excuses.filter((excuse) => !args.includes(excuse));
  return untried.length ? rehearse(deployment, [...untried, ...args], findings) : rehearsal;
}

async function attempt(deployment: Deployment, args: readonly string[], findings: Findings): Promise<Rehearsal> {
  const { inspection, wrangler } = deployment;
  const { target } = inspection;
  const application: ApplicationOptions = {
    ...inspection.application,
    files: filesOf(deployment, findings),
    // They are there to do I/O, as listeners are, which only `Launch.start` subscribes.
    environmentPostProcessors: [],
    startupRecorder: undefined,
  };
  const faults: GraphFault[] = [];
  const launch = new Launch(
    application,
    { ...target.host(), files: undefined, hasPackage: undefined },
    {
      args,
      env: {
        ...envOf(wrangler),
        ...(await configuredVariables(deployment, args)),
        ...(inspection.isDevelopment && developersVariables(inspection)),
      },
      onFault: (error, key) => void faults.push({ error, key }),
    },
  );
  launch.logging.divert(({ message }) => findings.warn(message));
  try {
    const context = await planOnly(launch);
    return { context, faults, report: await context.get(ConditionsReport) };
  } catch (error) {
    return { error: analyzeFailure(error, launch.analyzers, launch.steps.activity) };
  }
}

/** Those that the config files give the deployment, as a Lambda function's template does. */
async function configuredVariables(deployment: Deployment, args: readonly string[]): Promise<Variables> {
  const { target, project, application } = deployment.inspection;
  if (!target.variables) return {};
  const logging = new Logging("text");
  logging.divert(() => {});
  const options = { files: filesOf(deployment, new Findings()), variables: {}, log: logging.logger("edgeboot") };
  // Each fault is met again and reported, unless these very variables mend it.
  try {
    const environment = createEnvironment(parseArguments(args), {}, application.defaultProperties);
    await resolveConfigFiles(environment, application.additionalProfiles ?? [], options).catch(() => {});
    return target.variables(environment, project);
  } catch {
    return {};
  }
}

function filesOf({ inspection: { target }, files }: Deployment, findings: Findings): AppFiles {
  const importers = importersFor(target.readsDisk, findings);
  if (target.name === "workers") return packagedFiles(files.contents, importers);
  return withAwsImports(packagedFiles(withAwsPlaceholdersKept(files.contents), importers), noteAwsImport(findings));
}

/** A development server has these for sure. */
function developersVariables({ project, wrangler }: Inspection): Record<string, string> {
  if (wrangler) return localSecrets(wrangler.selected);
  const inFiles = Object.entries(localVariables(project));
  return Object.fromEntries(inFiles.map(([name, value]) => [name, process.env[name] ?? value]));
}

function importersFor(readsDisk: boolean, findings: Findings): Record<string, Importer> {
  const readVariable = variableImporter({ yaml: parseYaml, properties: parseProperties });
  const atRunTime: Importer = ({ optional, text, origin }) => {
    if (!optional) findings.need(`${text}, which ${origin} imports`);
    return [];
  };
  return {
    env: async (location, variables) => (await readVariable(location, variables)) ?? atRunTime(location, variables),
    ...(readsDisk && { configtree: atRunTime }),
  };
}
