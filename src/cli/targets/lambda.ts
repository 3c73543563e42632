import { fileURLToPath } from "node:url";
import { withAwsImports } from "../../../adapters/aws/index.ts";
import { lambdaHost } from "../../../adapters/lambda/host.ts";
import type { Host } from "../../application/host.ts";
import { quote } from "../../diagnostics/text.ts";
import { REQUIRE_BANNER } from "../build/bundler.ts";
import { Obstacle } from "../build/plans/obstacles.ts";
import { awsImportsOf, namesAwsImport } from "../check/aws-imports.ts";
import { TEMPLATE_FILE } from "./sam-file.ts";
import { functionOf } from "./sam-function.ts";
import { invalidTemplate } from "./sam-settings.ts";
import { samTemplate } from "./sam-template.ts";
import type { Target } from "./target.ts";

const STAND_INS = ["Headers", "Request", "Response"].flatMap((name) =>
  ["", "globalThis.", "global."].map((owner) => [`${owner}${name}`, `__standIns.${name}`]),
);

const HANDLERS = [
  "export const handler = lambda(app);",
  "export const streamingHandler = lambda(app, { streaming: true });",
].join("\n");

const adapterFile = (name: string): string =>
  fileURLToPath(new URL(`../../../adapters/lambda/${name}`, import.meta.url));

/** The build fetches nothing, and an imported value may decide anything. */
const plannedHost: Host = {
  ...lambdaHost,
  files: (packaged) =>
    withAwsImports(packaged, ({ scheme }) => {
      throw new Obstacle(`what ${scheme}: imports is only known at the start`);
    }),
};

const lambdaTarget: Target = {
  name: "lambda",
  readsDisk: false,
  host: () => plannedHost,
  entry: `import { lambda } from "edgeboot/lambda";\n${HANDLERS}`,
  entryWithoutAws: `import { lambdaWithoutImports as lambda } from ${JSON.stringify(adapterFile("lambda.js"))};\n${HANDLERS}`,
  finish: (handler) => `await ${handler}.initialized;`,
  esbuild: { platform: "node", target: "node20", banner: { js: REQUIRE_BANNER }, loader: { ".node": "copy" } },
  whenSelfContained: { inject: [adapterFile("stand-ins/index.js")], define: Object.fromEntries(STAND_INS) },
  variables: (environment, project) => functionOf(environment, project).variables,
  processor: ({ context, inspection }) => functionOf(context.environment, inspection.project).settings.architecture,
  companions(built) {
    const [imported] = awsImportsOf(built.context);
    if (imported && !namesAwsImport(built.inspection, built.files)) {
      throw invalidTemplate(
        `${quote(imported.text)} is imported by ${imported.origin} alone, so the bundle has no client for AWS.`,
        "Import it in a config file, with a placeholder for what the deployment decides.",
      );
    }
    return { [TEMPLATE_FILE]: samTemplate(built) };
  },
};

export const lambdaTargets: readonly Target[] = [lambdaTarget];
