import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { findPackage } from "../../../../adapters/process/packages.ts";
import type { Findings } from "../../check/findings.ts";
import { displayPath } from "../../project.ts";
import { importsFrom } from "../bundler.ts";
import type { Inspection } from "../inspect.ts";
import type { Bundle } from "../write-bundle.ts";
import { layOut, type PlacedPackage } from "./layout.ts";
import { platformsOfAddons } from "./native-code.ts";
import { packagesWithOwnFiles } from "./own-files.ts";
import { directDependencies, packageNamedBy } from "./package-of.ts";

/** Marks a `node_modules` as the build's own, and so as one that it may delete. */
const MARKER = ".edgeboot";

/** Warns of packages that may not survive bundling, and gives those that have to lie beside a Lambda function. */
export function checkPackages(
  inspection: Inspection,
  bundle: Bundle,
  findings: Findings,
  processor = "x86_64",
): PlacedPackage[] {
  const direct = directDependencies(bundle.metafile);
  for (const name of new Set(packagesWithOwnFiles(bundle.outputs).map((name) => direct.get(name) ?? name))) {
    const action = `If it fails to find one, build with --external ${name}.`;
    findings.warn(
      `The package ${name}, or one that it uses, looks for files beside its code, and a bundle has none. ${action}`,
    );
  }
  if (inspection.target.name !== "lambda") return [];
  const isProvided = (name: string): boolean => importsFrom(inspection.settings.provided, name);
  const packages = layOut(installedExternals(inspection, bundle, findings), isProvided);
  checkAddons(packages, processor, findings);
  return packages;
}

/** A package may be named without being imported, as a transport of pino is. */
function installedExternals(
  { project, settings }: Inspection,
  { externalImports }: Bundle,
  findings: Findings,
): Map<string, string> {
  const named = settings.external.filter((name) => !name.includes("*")).map((name) => [name, project.app] as const);
  const imported = [...externalImports].filter(([specifier]) => importsFrom(settings.external, specifier));
  const importers = new Map([...named, ...imported].map(([specifier, file]) => [packageNamedBy(specifier), file]));
  const installed = new Map<string, string>();
  for (const [name, importer] of importers) {
    if (!/^[@\w]/.test(name) || isBuiltin(name) || importsFrom(settings.provided, name)) continue;
    const folder = findPackage(name, dirname(importer));
    if (folder) installed.set(name, folder);
    else findings.need(`the package ${name}, which is not installed here and so is not copied`);
  }
  return installed;
}

function checkAddons(packages: readonly PlacedPackage[], processor: string, findings: Findings): void {
  const platform = `Linux ${processor}`;
  // A package often has one for each platform beside it, as in @img/sharp-linux-x64 and @img/sharp-linuxmusl-x64.
  const familyOf = (name: string): string => name.replace(/-(linux|darwin|win32).*/, "");
  const addons = packages.map(({ name, source }) => ({ name, platforms: platformsOfAddons(source) }));
  const served = addons.filter(({ platforms }) => platforms.includes(platform)).map(({ name }) => familyOf(name));
  for (const { name, platforms } of addons) {
    if (platforms.length === 0 || served.includes(familyOf(name))) continue;
    findings.warn(
      `${name} has native code for ${platforms.join(", ")}, and the function in template.yaml runs on ${platform}. ` +
        `Build there, or install with npm ci --os=linux --cpu=${processor === "arm64" ? "arm64" : "x64"} --libc=glibc.`,
    );
  }
}

/** Makes `node_modules` beside the bundle hold the `packages`. One that somebody else made stays as it is. */
export function copyPackages(packages: readonly PlacedPackage[], outDir: string): string | undefined {
  const folder = join(outDir, "node_modules");
  if (existsSync(join(folder, MARKER))) rmSync(folder, { recursive: true });
  if (packages.length === 0) return undefined;
  if (existsSync(folder)) return `The build did not make ${displayPath(folder)}, so it copies no package there.`;
  mkdirSync(folder);
  writeFileSync(join(folder, MARKER), "");
  for (const { source, place } of packages) {
    // A workspace's package is a working folder, which may hold a developer's secrets and this very output.
    const filter = (path: string): boolean =>
      path !== outDir && !/^node_modules$|(^|\/)\.(git$|env|dev\.vars)/.test(displayPath(path, source));
    cpSync(source, join(outDir, place), { recursive: true, dereference: true, filter });
  }
  return undefined;
}
