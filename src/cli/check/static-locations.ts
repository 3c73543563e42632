import { resolve } from "node:path";
import { classPathPlaces, PUBLIC_FOLDERS } from "../../../adapters/process/class-path.ts";
import { isServable, pathOnDisk } from "../../../adapters/process/public-folder.ts";
import type { Context } from "../../context/context.ts";
import { bootError } from "../../diagnostics/boot-error.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { isAbsolute, normalizePath } from "../../environment/config/file-source.ts";
import { mention } from "../../environment/property-source.ts";
import type { Inspection } from "../build/inspect.ts";
import { isFolder, staticLocationsOf } from "../build/public-folder.ts";
import type { Findings } from "./findings.ts";

/** Judges the folders that static files are to come from. A start insists on `location`, and skips any of `locations`. */
export function checkStaticLocations(context: Context, { project, target }: Inspection, findings: Findings): void {
  const { location, locations } = staticLocationsOf(context);
  const key = location ? "server.static.location" : "server.static.locations";
  const written = context.environment.searched.map((source) => mention(source, key)).find(Boolean);
  const exists = (path: string): boolean => isFolder(resolve(project.root, path));

  for (const entry of location ? [location] : locations) {
    const names = printable(`${written?.origin}: ${written?.key.replace(/\[\d+\]$/, "")} names ${quote(entry)}`);
    const places = classPathPlaces(entry);
    const path = pathOnDisk(entry);
    // The check of the settings lists what a placeholder needs.
    if (entry.includes("${")) continue;
    if (!location && !isServable(entry)) {
      findings.warn(`${names}, which is skipped. Name a folder, as in classpath:/static/ or file:./uploads/.`);
    } else if (places) {
      // Spring's default list names four folders, of which a project has one at most.
      if (places.some(exists) || (!location && places.some((place) => PUBLIC_FOLDERS.includes(place)))) continue;
      const [description, action] = [`${names}, which is not a folder.`, `Put the files in ${places.join(" or ")}.`];
      if (location && target.name !== "workers") findings.refusal(bootError("EB_PUBLIC_INVALID", description, action));
      else findings.warn(`${description} ${action}`);
    } else if (target.name === "workers") {
      findings.advise(`${names}, and a Worker has no disk. It serves the assets of its Wrangler config.`);
    } else if (isAbsolute(path)) {
      findings.need(`${names}, a folder of static files`);
    } else if (!(target.readsDisk ? exists(path) : /^public\/?$/.test(normalizePath(path)))) {
      const outcome = location ? "the start fails (EB_PUBLIC_INVALID)" : "it is skipped";
      findings.warn(
        `${names}, which is not a folder ${target.readsDisk ? "here" : "of the bundle"}. Unless the working directory ` +
          `has it, ${outcome}. The build copies a folder that is named as classpath:${printable(normalizePath(path))}.`,
      );
    }
  }
}
