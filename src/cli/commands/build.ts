import { join, resolve } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { printable } from "../../diagnostics/text.ts";
import { compile } from "../build/compile.ts";
import { generateDeclarations } from "../build/generate.ts";
import { writeOutput } from "../build/output.ts";
import { describePlans } from "../build/plans/deployments.ts";
import { copyPublicFolder, staticLocationsOf } from "../build/public-folder.ts";
import { type Bundle, writeBundle } from "../build/write-bundle.ts";
import { command, UsageError } from "../command.ts";
import { configSchema, SCHEMA_FILE } from "../config/schema.ts";
import { displayPath, requireProject } from "../project.ts";
import { TARGET_NAMES, targetNamed } from "../targets/index.ts";
import { removeGeneratedTemplate, TEMPLATE_FILE } from "../targets/sam-file.ts";
import { kilobytes, paint, printWarning } from "../terminal.ts";
import { CHECK_FLAGS } from "./check.ts";

export default command({
  summary: "Check the application and bundle it for one platform",
  takesAppArguments: true,
  flags: {
    target: { value: TARGET_NAMES, help: "The platform" },
    "out-dir": { value: "DIR", help: "Where to write (default: dist/<target> in the root)" },
    ...CHECK_FLAGS,
    dev: { help: "Build quickly for a development server (default under wrangler dev)" },
    split: { help: "For lambda: put what a start does not need into modules beside index.mjs" },
    force: { help: "Write the bundle whatever the check finds" },
  },
  async run({ flags, appArguments }) {
    const { include = [], external = [], profile, config, split, env = process.env.CLOUDFLARE_ENV } = flags;
    const target = targetNamed(flags.target);
    if (split && target.name !== "lambda") throw cannotSplit(target.name);
    const project = requireProject(flags);
    const outDir = resolve(flags["out-dir"] ?? join(project.root, "dist", target.name));

    const isDevelopment = flags.dev || process.env.WRANGLER_COMMAND === "dev";
    const options = { include, external, outDir, split, profile, config, env, appArguments, isDevelopment };
    const { findings, deployment, rehearsed, plans, bundle, packages, companions } = await compile(
      project,
      target,
      options,
    );
    const { inspection, files } = deployment;
    const context = rehearsed?.context;
    findings.print();
    if (findings.failed && !flags.force) return 1;

    writeBundle(bundle);
    if (target.name === "workers") writeOutput(join(outDir, "index.d.ts"), generateDeclarations(inspection, outDir));
    else copyPublicFolder(project.root, outDir, staticLocationsOf(context));
    if (target.name === "lambda") {
      const refusal = (await import("../build/packages/external-packages.ts")).copyPackages(packages, outDir);
      if (refusal) printWarning(refusal);
      if (!companions) {
        removeGeneratedTemplate(outDir);
        printWarning(`No ${TEMPLATE_FILE} was written. Correct or supply what is listed above, and build again.`);
      }
    }
    for (const [name, text] of Object.entries(companions ?? {})) writeOutput(join(outDir, name), text);
    if (!flags["out-dir"]) writeOutput(join(project.root, SCHEMA_FILE), configSchema(inspection));
    if (files.places.length > 0) console.log(paint("dim", printable(`Packaged ${files.places.join(", ")}`)));
    // A server is never planned ahead, which is not worth saying after each save.
    if (!(isDevelopment && target.readsDisk)) console.log(paint("dim", printable(describePlans(plans))));
    const size = isDevelopment ? "for development" : `(${sizeOf(bundle)})`;
    console.log(`${paint("green", "Built")} ${displayPath(bundle.entry.path)} ${size}`);
    return 0;
  },
});

function cannotSplit(target: string): UsageError {
  const instead = target === "workers" ? " A Worker is split if its Wrangler config has no_bundle." : "";
  return new UsageError(`--split is only for the target lambda.${instead}`);
}

function sizeOf({ outputs, loadedAtStart }: Bundle): string {
  const code = Buffer.concat(loadedAtStart.map(({ contents }) => contents));
  const size = `${kilobytes(code.length)}, ${kilobytes(gzipSync(code).length)} gzipped`;
  const later = outputs.filter((output) => output.path.endsWith(".mjs") && !loadedAtStart.includes(output));
  if (later.length === 0) return size;
  const bytes = later.reduce((sum, { contents }) => sum + contents.length, 0);
  return `${size}; ${kilobytes(bytes)} more load when needed`;
}
