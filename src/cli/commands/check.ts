import { join } from "node:path";
import process from "node:process";
import { compile } from "../build/compile.ts";
import { checkAccess, listRoutes, outlineAccess } from "../check/access.ts";
import { checkSecurityIsListed, isSecured } from "../check/security.ts";
import { findWranglerFile } from "../check/wrangler-config.ts";
import { fasterUpload } from "../check/wrangler-needs.ts";
import { wranglersOwnReader } from "../check/wrangler-reader.ts";
import { command } from "../command.ts";
import { PROJECT_FLAGS, requireProject } from "../project.ts";
import { TARGET_NAMES, targetNamed } from "../targets/index.ts";
import { paint } from "../terminal.ts";

export const CHECK_FLAGS = {
  ...PROJECT_FLAGS,
  profile: { value: "P", help: "Check with these profiles active, separated by commas" },
  env: { value: "E", help: "Check against this Wrangler environment (default: $CLOUDFLARE_ENV)" },
  config: { value: "FILE", help: "The Wrangler config (default: the one that Wrangler finds)" },
  include: { value: "GLOB", repeatable: true, help: "Also package these config files" },
  external: { value: "PACKAGE", repeatable: true, help: "Leave this package out of the bundle" },
} as const;

export default command({
  summary: "Find what would stop the application from starting, without starting it",
  takesAppArguments: true,
  flags: {
    target: { value: TARGET_NAMES, help: "The platform (default: workers if there is a Wrangler config, else node)" },
    ...CHECK_FLAGS,
    routes: { help: "List the routes, each with who may call it" },
  },
  async run({ flags, appArguments }) {
    const { include = [], external = [], profile, config, env = process.env.CLOUDFLARE_ENV } = flags;
    const project = requireProject(flags);
    const target = targetNamed(flags.target ?? (config || findWranglerFile(project.root) ? "workers" : "node"));
    const readWrangler = target.name === "workers" ? wranglersOwnReader(project) : undefined;
    const outDir = join(project.root, "dist");
    const options = { include, external, outDir, profile, config, env, appArguments, readWrangler, isStrict: true };
    const { findings, rehearsed, deployment, bundle } = await compile(project, target, options);
    const context = rehearsed?.context;
    if (context) checkSecurityIsListed(context, bundle.metafile, findings);
    if (context && !findings.failed && (flags.routes || isSecured(context))) {
      const outline = await outlineAccess(context);
      if (outline.isSecured) await checkAccess(outline, project.root, findings);
      if (flags.routes) console.log(listRoutes(outline));
    }
    findings.print();
    if (findings.failed) return 1;
    const { wrangler } = deployment;
    if (wrangler && !wrangler.uploadsModules) console.log(paint("dim", fasterUpload(wrangler)));
    const beans = context?.definitions().filter(({ anonymous }) => !anonymous).length;
    const scope = context ? `: ${beans} beans, profile ${context.environment.acceptedProfiles.join(", ")}` : "";
    console.log(`${paint("green", "No problems")} for ${target.name}${scope}.`);
    return 0;
  },
});
