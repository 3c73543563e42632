import type { BuildOptions } from "esbuild";
import type { Host } from "../../application/host.ts";
import type { PlatformName } from "../../beans/condition.ts";
import type { Context } from "../../context/context.ts";
import type { WranglerSetup } from "../check/wrangler-setup.ts";

/** What the build has to know about a platform. */
export interface Target {
  readonly name: PlatformName;
  /** Whether the running application also reads the files beside it. */
  readonly readsDisk: boolean;
  /** The host that `edgeboot check` evaluates conditions with. */
  host(): Host;
  /** The code that serves `app`. */
  readonly entry: string;
  readonly esbuild: BuildOptions;
  /** More options, for a bundle that leaves no package `--external` and so holds all the code that will run. */
  readonly whenSelfContained?: BuildOptions;
  /** Export conditions that follow from how the project is deployed. */
  conditions?(wrangler: WranglerSetup | undefined): readonly string[];
  /** More files for the output folder, by name, from the definitions of a context that has created no bean. */
  companions?(context: Context): Readonly<Record<string, string>>;
}
