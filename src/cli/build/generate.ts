import { namesAwsImport } from "../check/aws-imports.ts";
import { displayPath } from "../project.ts";
import { buildInfo } from "./build-info.ts";
import type { CollectedFiles } from "./collect-files.ts";
import type { Inspection } from "./inspect.ts";
import type { BuildPlans } from "./plans/deployments.ts";

const PARSERS = { yaml: "parseYaml", properties: "parseProperties" };

/** Read as the bundle loads, since the application may take its name from a variable. It is text, and no placeholder. */
const BUILD_NAME = '"info.build.name": declared.options.name?.replaceAll("${", "\\\\${")';

/** The code that a user would otherwise write by hand: imports, and the argument for `app.with`. */
export function generateAdditions(
  { additions, packages, target }: Inspection,
  { contents, parsers }: CollectedFiles,
  specifierOf: (module: string) => string = (module) => module,
): { readonly imports: string; readonly options: string } {
  const imports: string[] = [];
  const options: string[] = [];

  for (const [option, references] of additions) {
    const names = references.map(({ module, name }) => {
      const local = `__found${imports.length}`;
      imports.push(`import { ${JSON.stringify(name)} as ${local} } from ${JSON.stringify(specifierOf(module))};`);
      return local;
    });
    options.push(`${option}: [${names.join(", ")}]`);
  }

  if (Object.keys(packages).length) options.push(`packages: ${JSON.stringify(packages)}`);

  if (Object.keys(contents).length || parsers.size) {
    imports.push(`import * as __packaging from "edgeboot/packaging";`);
    // A target that reads the disk has every parser anyway.
    const needed = target.readsDisk ? [] : [...parsers].map((format) => `${format}: __packaging.${PARSERS[format]}`);
    const importers = needed.length ? `, { env: __packaging.variableImporter({ ${needed.join(", ")} }) }` : "";
    options.push(`files: __packaging.packagedFiles(${JSON.stringify(contents)}${importers})`);
  }

  return { imports: imports.join("\n"), options: `{ ${options.join(", ")} }` };
}

export function generateEntry(inspection: Inspection, files: CollectedFiles, plans?: BuildPlans): string {
  const { project, target, exportedClasses } = inspection;
  const { imports, options } = generateAdditions(inspection, files);
  const appModule = JSON.stringify(project.app);
  // workerd takes every export for an entry point, and refuses a Worker that exports anything else.
  const classes =
    target.name === "workers" && exportedClasses.length
      ? `export { ${exportedClasses.join(", ")} } from ${appModule};`
      : "";
  const info = buildInfo(inspection);
  const withInfo = info
    ? `.with({ defaultProperties: { ${BUILD_NAME}, ...${JSON.stringify(info)}, ...declared.options.defaultProperties } })`
    : "";
  return [
    `import declared from ${appModule};`,
    imports,
    classes,
    `const app = declared.with(${options})${withInfo}${plans ? `.with({ plans: ${generatePlans(plans)} })` : ""};`,
    target.entryWithoutAws && !namesAwsImport(inspection, files) ? target.entryWithoutAws : target.entry,
  ].join("\n");
}

/** `wrangler types` takes the types of Durable Objects and entry points from the module that `main` names. */
export function generateDeclarations({ project, exportedClasses }: Inspection, outDir: string): string {
  const path = displayPath(project.app, outDir).replace(/\.(m?)[jt]sx?$/, ".$1js");
  const appModule = JSON.stringify(path.startsWith(".") ? path : `./${path}`);
  return `export { ${exportedClasses.join(", ")} } from ${appModule};\n`;
}

/** As JSON text, which an engine reads faster than code. Plans differ in few parts, so each part is written once. */
export function generatePlans({ stored, obstacles }: BuildPlans): string {
  if (stored.length === 0) return JSON.stringify({ stored, obstacle: obstacles[0]?.reason });
  const parts: string[] = [];
  const reference = (part: unknown): string => {
    const json = JSON.stringify(part);
    if (!parts.includes(json)) parts.push(json);
    return `parts[${parts.indexOf(json)}]`;
  };
  const literals = stored.map((plan) => {
    const fields = Object.entries(plan).filter(([, part]) => part !== undefined);
    return `{ ${fields.map(([name, part]) => `${name}: ${reference(part)}`).join(", ")} }`;
  });
  return `((parts) => ({ stored: [${literals.join(", ")}] }))(JSON.parse(${JSON.stringify(`[${parts.join()}]`)}))`;
}
