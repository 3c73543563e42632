// The template's file in the output folder.

import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";

export const TEMPLATE_FILE = "template.yaml";

/** How its first comment begins, in every release. */
export const SIGNATURE = "Written by edgeboot build";

/** An earlier build's template would deploy the new bundle with the old triggers and rights. */
export function removeGeneratedTemplate(outDir: string): void {
  const path = join(outDir, TEMPLATE_FILE);
  if (existsSync(path) && readFileSync(path, "utf8").startsWith(`# ${SIGNATURE}`)) rmSync(path);
}
