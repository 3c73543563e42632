import { staticFiles as fromDisk } from "../../../adapters/process/static-files.ts";
import { staticFiles as fromAssets, serving } from "../../../adapters/workers/static-files.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import type { Inspection } from "./inspect.ts";
import { hasPublicFolder, publicNames } from "./public-folder.ts";

/** Adds the starter that serves `public/` where there is such a folder, as a user could by listing it. */
export function withStaticFiles(inspection: Inspection): Inspection {
  const { application, target, project, additions, declared } = inspection;
  const isWorker = target.name === "workers";
  const isPresent = [...declared, ...(target.host().starters ?? [])].includes(isWorker ? fromAssets : fromDisk);
  if (isPresent || !hasPublicFolder(project.root)) return inspection;

  const names = isWorker ? publicNames(project.root).sort() : undefined;
  const starter = names ? serving(names) : fromDisk;
  const call = names && `.serving(${JSON.stringify(names)})`;
  const reference = { module: `edgeboot/${target.name}`, name: starter.name, call };
  return {
    ...inspection,
    application: { ...application, starters: [...(application.starters ?? []), starter] },
    additions: new Map(additions).set("starters", [...(additions.get("starters") ?? []), reference]),
    declared: [...declared, ...declaredBy([starter])],
  };
}
