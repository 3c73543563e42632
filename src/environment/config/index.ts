export { type AppFiles, defaultFiles, packagedFiles } from "./app-files.ts";
export type { PackagedContents } from "./file-source.ts";
export { parseProperties } from "./properties-parser.ts";
export { variableImporter } from "./variable-importer.ts";
export { parseYaml } from "./yaml-parser.ts";
