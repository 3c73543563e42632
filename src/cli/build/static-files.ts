import { staticFiles as fromDisk } from "../../../adapters/process/static-files.ts";
import { staticFiles as fromAssets } from "../../../adapters/workers/static-files.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import type { Inspection } from "./inspect.ts";
import { publicFoldersOf } from "./public-folder.ts";

/** Adds the starter that serves `public/` where there is such a folder, as a user could by listing it. */
export function withStaticFiles(inspection: Inspection): Inspection {
  const { application, target, project, additions, declared } = inspection;
  const starter = target.name === "workers" ? fromAssets : fromDisk;
  const isPresent = [...declared, ...(target.host().starters ?? [])].includes(starter);
  if (isPresent || publicFoldersOf(project.root).length === 0) return inspection;

  const reference = { module: `edgeboot/${target.name}`, name: starter.name };
  return {
    ...inspection,
    application: { ...application, starters: [...(application.starters ?? []), starter] },
    additions: new Map(additions).set("starters", [...(additions.get("starters") ?? []), reference]),
    declared: [...declared, ...declaredBy([starter])],
  };
}
