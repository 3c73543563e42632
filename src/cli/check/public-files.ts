import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { CLASS_PATH } from "../../../adapters/process/class-path.ts";
import type { Context } from "../../context/context.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { httpMetrics } from "../../starters/metrics/http.ts";
import { FEATURE_ORDER } from "../../web/features/feature.ts";
import { isPublic, spellingsOf } from "../../web/files/names.ts";
import type { GuardDefinition } from "../../web/filters/filter.ts";
import { coverageOf, exclusionOf } from "../../web/filters/path-patterns.ts";
import { Filter } from "../../web/roles.ts";
import { publicFoldersOf, staticLocationsOf } from "../build/public-folder.ts";
import { displayPath, readText } from "../project.ts";
import type { Findings } from "./findings.ts";
import type { WranglerConfig } from "./wrangler-config.ts";

/** Wrangler reads these, and does not upload them. */
const CONTROL_FILES = [".assetsignore", "_headers", "_redirects"];

/** Warns of files that would be served past a filter that covers them, and of hidden ones that would be uploaded. */
export async function checkPublicFiles(
  context: Context,
  root: string,
  wrangler: WranglerConfig | undefined,
  findings: Findings,
): Promise<void> {
  const [own = "public", ...unserved] = publicFoldersOf(root, staticLocationsOf(context));
  const folder = wrangler?.assets ? resolve(dirname(wrangler.file), wrangler.assets) : join(root, own);
  for (const other of [own, ...unserved].filter((name) => name.startsWith(CLASS_PATH))) {
    if (wrangler && !wrangler.assets && other === own) {
      const directory = displayPath(folder, dirname(resolve(wrangler.file)));
      findings.warn(`${own}/ is not served. Set assets.directory to "${directory}" in ${wrangler.file}.`);
    } else if (join(root, other) !== folder) {
      findings.warn(`${other}/ is not served, since ${displayPath(folder, root)}/ is. Move its files there.`);
    }
  }
  if (!existsSync(folder)) return;
  const workers = wrangler?.assets ? wrangler : undefined;
  if (!workers && context.definitions("staticFilesFilter").length === 0) return;
  const ignore = workers ? ignoredIn(folder) : [];
  const files = globSync("**", { cwd: folder, dot: true, ignore, expandDirectories: false }).sort();
  const show = (name: string): string => printable(displayPath(join(folder, name)));

  const hidden = files.filter((name) => workers && !isPublic(name) && !CONTROL_FILES.includes(name));
  const exposed = hidden.filter((name) => /(^|\/)\./.test(name) && !runsWorkerFirst(workers, `/${name}`));
  if (exposed[0]) {
    const lines = new Set(exposed.map((name) => `/${/^(.*?\/)??\.(?!well-known\/)[^/]*/.exec(name)?.[0] ?? name}`));
    findings.warn(
      `Workers Assets would serve ${show(exposed[0])}${others(exposed)}, which tests and the other platforms hide. ` +
        `Add to ${show(".assetsignore")}:\n\n${[...lines].map(printable).join("\n")}\n`,
    );
  }

  for (const { name, order = 0, guards } of context.registry.visible(Filter) as GuardDefinition[]) {
    const isAhead = order < FEATURE_ORDER.staticFiles;
    // One for every request that stands behind the files is how an application leaves them open.
    const isForAll = guards?.paths.every((path) => path === "*" || path === "/*");
    if (!guards || (isForAll && !isAhead)) continue;
    // It only counts requests, and the user did not write it.
    if (name === httpMetrics.name) continue;
    const covers = await coverageOf("", isForAll ? ["/*"] : guards.paths);
    const excludes = await exclusionOf("", guards.exclude);
    const covered = files.filter((file) => {
      const spellings = spellingsOf(file);
      return isPublic(file) && spellings.some(covers) && !spellings.some(excludes);
    });
    // Below a context path too, Assets serves a file at its own path unless the Worker runs first.
    const direct = covered.filter(
      (file) => workers && !spellingsOf(file).every((path) => runsWorkerFirst(workers, path)),
    );
    const open = isAhead ? direct : covered;
    if (!open[0]) continue;
    const remedies = [
      ...(isAhead ? [] : [`Give the filter an order below ${FEATURE_ORDER.staticFiles}.`]),
      ...(direct[0] ? [`Set binding = "ASSETS" and run_worker_first = true in the assets of ${workers?.file}.`] : []),
    ];
    const reason = direct[0] ? "Workers Assets answers before the Worker runs" : "files are served ahead of it";
    findings.warn(
      `The filter ${quote(name)} covers ${show(open[0])}${others(open)}, but ${reason}. ${remedies.join(" ")}`,
    );
  }

  if (workers?.assetOptions.run_worker_first && workers.assetOptions.binding !== "ASSETS") {
    findings.warn(
      `With run_worker_first, files are served through a binding. Set binding = "ASSETS" in the assets of ${workers.file}.`,
    );
  }
}

function others({ length }: readonly string[]): string {
  return length > 1 ? ` and ${length - 1} more` : "";
}

/** The lines of `.assetsignore`, which are written as in `.gitignore`, as globs. One that begins with `!` is passed over. */
function ignoredIn(folder: string): string[] {
  const file = join(folder, ".assetsignore");
  const lines = existsSync(file) ? readText(file).split("\n") : [];
  return lines.flatMap((line) => {
    const pattern = line.trim().replace(/\/$/, "");
    if (pattern === "" || /^[#!]/.test(pattern)) return [];
    const glob = pattern.includes("/") ? pattern.replace(/^\//, "") : `**/${pattern}`;
    return [glob, `${glob}/**`];
  });
}

function runsWorkerFirst(wrangler: WranglerConfig | undefined, path: string): boolean {
  const rules = wrangler?.assetOptions.run_worker_first;
  if (!Array.isArray(rules)) return rules === true;
  const matches = (rule: string): boolean =>
    new RegExp(`^${rule.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", ".*")}$`).test(path);
  return rules.some(matches) && !rules.some((rule: string) => rule.startsWith("!") && matches(rule.slice(1)));
}
