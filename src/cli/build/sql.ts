// What the build has to know of the sql starter.

import { dirname } from "node:path";
import { folderOf } from "../../starters/sql/migrations/files.ts";
import { EDGEBOOT_ROOT, findUp, readJson } from "../project.ts";

/** `mysql2` is large, and a workspace or another package may have installed it. Only a project that names it gets it. */
export function sqlConditions(root: string, packages: Readonly<Record<string, boolean>>): string[] {
  return (packages.mysql2 ?? namesMysql(root)) ? [] : ["edgeboot-no-mysql"];
}

/** What is not in the bundle counts as not installed, for the starter's conditions and so for `check`. */
export function driversLeftOut(root: string, declared: readonly { readonly name: string }[]): Record<string, false> {
  return hasSqlStarter(declared) && !namesMysql(root) ? { mysql2: false } : {};
}

export function hasSqlStarter(declared: readonly { readonly name: string }[]): boolean {
  return declared.some(({ name }) => name === "sqlDatabase");
}

function namesMysql(root: string): boolean {
  const file = findUp(root, ["package.json"]);
  const manifest = file && dirname(file) !== EDGEBOOT_ROOT ? readJson<Record<string, object | undefined>>(file) : {};
  const lists = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];
  return lists.some((list) => "mysql2" in (manifest[list] ?? {}));
}

/** The patterns of the files in Flyway's locations, for every engine and whatever a placeholder stands for. */
export function flywayResources(locations: readonly string[]): string[] {
  return locations
    .map((location) => folderOf(location.replace(/\$\{[^}]*\}|\{vendor\}/g, "*")))
    .filter((folder) => /^[^*/]/.test(folder))
    .map((folder) => `${folder}/**/[VR]*.[sS][qQ][lL]`);
}
