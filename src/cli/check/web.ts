import { dirname, join, relative, resolve } from "node:path";
import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { contextPathOf, WEB_SETTINGS } from "../../web/settings.ts";
import type { Inspection } from "../build/inspect.ts";
import { hasPublicFolder } from "../build/public-folder.ts";
import { checkControllers } from "./controllers.ts";
import type { Findings } from "./findings.ts";
import { checkPublicFiles } from "./public-files.ts";
import { faultsOf, sortFaults } from "./settings.ts";
import { checkStaticLocations } from "./static-locations.ts";
import type { WranglerConfig } from "./wrangler-config.ts";
import { unmet } from "./wrangler-needs.ts";

/** What the dispatcher would refuse as it is created, and files that would be served to the wrong people or to none. */
export async function checkWeb(
  context: Context,
  inspection: Inspection,
  wrangler: WranglerConfig | undefined,
  findings: Findings,
): Promise<void> {
  if (context.definitions("honoDispatcher").length === 0) return;
  try {
    await contextPathOf(context.environment.bind("server", WEB_SETTINGS));
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    if (faultsOf(error)[0]) sortFaults(faultsOf(error), findings);
    else if (error.facts.placeholder) findings.need(error.description);
    else findings.error(error);
  }
  const { project } = inspection;
  checkControllers(context, findings);
  if (context.definitions("staticFilesFilter").length > 0) checkStaticLocations(context, inspection, findings);
  await checkPublicFiles(context, project.root, wrangler, findings);
  if (!wrangler || wrangler.assets || !hasPublicFolder(project.root)) return;
  const directory = relative(dirname(resolve(wrangler.file)), join(project.root, "public")).replaceAll("\\", "/");
  const need = {
    description: "The files in public/ need Workers Assets",
    isMetBy: () => false,
    fragment: () => ({ assets: { directory } }),
  };
  findings.error(unmet(need, wrangler));
}
