import type { BuildOptions } from "esbuild";
import type { Host } from "../../application/host.ts";
import type { PlatformName } from "../../beans/condition.ts";
import type { Context } from "../../context/context.ts";
import type { Environment } from "../../environment/environment.ts";
import type { CollectedFiles } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import type { Bundle } from "../build/write-bundle.ts";
import type { Findings } from "../check/findings.ts";
import type { WranglerSetup } from "../check/wrangler-setup.ts";
import type { Project } from "../project.ts";

/** What the build has to know about a platform. */
export interface Target {
  readonly name: PlatformName;
  /** Whether the running application also reads the files beside it. */
  readonly readsDisk: boolean;
  /** The host that `edgeboot check` evaluates conditions with. */
  host(): Host;
  /** The code that serves `app`. */
  readonly entry: string;
  /** The same with less code, for an application that imports nothing from AWS. */
  readonly entryWithoutAws?: string;
  /** The statement that ends the entry, given the variable that holds its export `handler`. It may `await`. */
  finish?(handler: string): string;
  readonly esbuild: BuildOptions;
  /** More options, for a bundle that leaves no package `--external` and so holds all the code that will run. */
  readonly whenSelfContained?: BuildOptions;
  /** Export conditions that follow from how the project is deployed. */
  conditions?(wrangler: WranglerSetup | undefined): readonly string[];
  /** The variables that the configuration gives the deployment, which `edgeboot check` then has too. */
  variables?(environment: Environment, project: Project): Readonly<Record<string, string>>;
  /** What native addons have to be compiled for, where the configuration chooses it. */
  processor?(built: Built): string;
  /** More files for the output folder, by name. It throws a `BootError` for a configuration that they cannot hold. */
  companions?(built: Built): Readonly<Record<string, string>>;
}

/** An application that has been checked and bundled. */
export interface Built {
  /** It has its definitions, and has created no bean. */
  readonly context: Context;
  readonly inspection: Inspection;
  readonly files: CollectedFiles;
  readonly bundle: Bundle;
  readonly outDir: string;
  readonly findings: Findings;
}
