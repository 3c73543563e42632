import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { withAwsImports } from "../../../adapters/aws/index.ts";
import { filesOnDisk } from "../../../adapters/process/disk-files.ts";
import { Launch } from "../../application/launch.ts";
import { planOnly } from "../../application/plan-only.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { parseArguments } from "../../environment/arguments.ts";
import { createEnvironment } from "../../environment/standard-sources.ts";
import type { Variables } from "../../environment/variables.ts";
import { type Inspection, inspect } from "../build/inspect.ts";
import {
  envFileWarnings,
  localVariables,
  refuseUnreadableEnvFiles,
  unreadableSecrets,
} from "../build/loading/local-variables.ts";
import { findWranglerFile } from "../check/wrangler-config.ts";
import { command, UsageError } from "../command.ts";
import { applyMigrations } from "../migrate/apply-migrations.ts";
import { PROJECT_FLAGS, type Project, requireProject } from "../project.ts";
import { TARGET_NAMES, targetNamed } from "../targets/index.ts";
import { printWarning } from "../terminal.ts";
import { CHECK_FLAGS } from "./check.ts";

export default command({
  summary: "Apply the SQL migrations that the database lacks",
  takesAppArguments: true,
  flags: {
    "dry-run": { help: "List them, and apply none" },
    baseline: { value: "V", help: "Record those up to this version as applied, without running them" },
    repair: { help: "Forget a migration that failed midway, once what it did has been undone" },
    reset: { help: "Empty the local SQLite or D1 database first" },
    target: {
      value: TARGET_NAMES,
      help: "Whose database (default: workers if there is a Wrangler config and no URL is given, else node)",
    },
    profile: { value: "P", help: "The active profiles, separated by commas" },
    env: { value: "E", help: "The Wrangler environment (default: $CLOUDFLARE_ENV)" },
    ...PROJECT_FLAGS,
    external: CHECK_FLAGS.external,
  },
  async run({ flags, appArguments }) {
    const { profile, env = process.env.CLOUDFLARE_ENV, "dry-run": dryRun, baseline, repair, reset } = flags;
    if (dryRun && (repair || reset)) {
      throw new UsageError("--dry-run cannot be combined with --repair or --reset");
    }
    const project = requireProject(flags);
    refuseUnreadableEnvFiles(project);
    // So that it finds the database that `edgeboot dev` uses. What is set already stays.
    for (const [name, value] of Object.entries(localVariables(project))) process.env[name] ??= value;
    const args = [...appArguments, ...(profile ? [`--boot.profiles.active=${profile}`] : [])];
    const wranglerFile = findWranglerFile(project.root);
    const hasUrl = !!createEnvironment(parseArguments(args), process.env, undefined).get("boot.datasource.url");
    const target = targetNamed(flags.target ?? (wranglerFile && !hasUrl ? "workers" : "node"));
    const inspection = await inspect(project, target, flags.external, { env });
    const wrangler = inspection.wrangler?.selected;
    // What goes unread may name another database.
    const [unreadable] = wrangler ? unreadableSecrets(wrangler) : [];
    if (unreadable) throw unreadable;
    for (const warning of envFileWarnings(project, wrangler)) printWarning(warning);

    const proxy = target.name === "workers" ? await openBindings(project, wranglerFile, env, reset) : undefined;
    // A relative path to a SQLite file means what it does to the application.
    process.chdir(project.root);
    const launch = prepareLaunch(inspection, args, proxy?.env ?? process.env);
    try {
      // The definitions only, so that no bean is created but the data source and what it injects.
      await applyMigrations(await planOnly(launch), project.root, { dryRun, baseline, repair, reset });
      return 0;
    } finally {
      await launch.context?.close();
      await proxy?.dispose();
    }
  },
});

function prepareLaunch({ application, target, project }: Inspection, args: readonly string[], env: Variables): Launch {
  const host = { ...target.host(), logFormat: "text" as const, files: () => withAwsImports(filesOnDisk(project.root)) };
  // Faults of other beans are for `edgeboot check`: a queue that is missing here keeps no table from being made.
  const onFault = (): void => {};
  return new Launch({ ...application, startupRecorder: undefined }, host, { args, env, onFault });
}

interface PlatformProxy {
  readonly env: Variables;
  dispose(): Promise<void>;
}

/** The bindings that `wrangler dev` would have, from the project's own Wrangler. */
async function openBindings(
  { root }: Project,
  configPath?: string,
  environment?: string,
  localOnly = false,
): Promise<PlatformProxy> {
  const wrangler = configPath && resolveFrom(root, "wrangler");
  if (!wrangler) {
    throw bootError(
      "EB_WRANGLER_INCOMPLETE",
      `A Worker's database is reached through Wrangler, and the project has no ${configPath ? "wrangler package" : "Wrangler config"}.`,
      "Add that, or give --target node and boot.datasource.url.",
    );
  }
  const { getPlatformProxy } = await import(pathToFileURL(wrangler).href);
  const persist = { path: join(configPath, "../.wrangler/state/v3") };
  return getPlatformProxy({ configPath, environment, persist, ...(localOnly ? { remoteBindings: false } : {}) });
}

function resolveFrom(root: string, name: string): string | undefined {
  try {
    return createRequire(join(root, "package.json")).resolve(name);
  } catch {
    return undefined;
  }
}
