import { findPackage } from "../../../adapters/process/packages.ts";
import type { Application, ApplicationOptions } from "../../application/application.ts";
import type { Configuration } from "../../autoconfigure/configuration.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import type { BeanDefinition } from "../../beans/definition.ts";
import { DECORATED } from "../../beans/keys.ts";
import { BootError, bootError } from "../../diagnostics/boot-error.ts";
import { readWranglerSetup, type WranglerOptions, type WranglerSetup } from "../check/wrangler-setup.ts";
import { displayPath, type Project } from "../project.ts";
import type { Target } from "../targets/target.ts";
import { evaluate } from "./loading/evaluate.ts";
import { findContributions, optionFor } from "./manifests.ts";
import { findScanModules, findScanSources, pickScanned, type Reference } from "./scan.ts";
import { type BundleSettings, readBundleSettings } from "./settings.ts";
import { driversLeftOut } from "./sql.ts";

export interface InspectOptions extends WranglerOptions {
  /** Whether it is for a development server on this machine. */
  readonly isDevelopment?: boolean;
}

/** What is known of a project before any of its code has run. */
export interface Subject {
  readonly project: Project;
  readonly target: Target;
  /** Only for Workers. */
  readonly wrangler: WranglerSetup | undefined;
  readonly settings: BundleSettings;
  readonly isDevelopment: boolean;
}

/** An application, with everything that Spring would find on the class path. */
export interface Inspection extends Subject {
  /** With the additions and the package answers in place. */
  readonly application: ApplicationOptions;
  /** The exports to append to each list of the application's options. */
  readonly additions: ReadonlyMap<string, readonly Reference[]>;
  readonly packages: Readonly<Record<string, boolean>>;
  /** Every definition and configuration that could be registered. */
  readonly declared: readonly (BeanDefinition | Configuration)[];
  /** The other exports of the application's module that are classes, such as Durable Objects. */
  readonly exportedClasses: readonly string[];
  readonly scanSources: readonly string[];
  readonly globalScopeCalls: ReadonlySet<string>;
  /** The values of the variables that its modules read as they loaded. */
  readonly valuesRead: ReadonlySet<string>;
  /** The keys that its code names in a look-up, a condition or a placeholder. It may compute others. */
  keysInCode(): string[];
  /** The names that conditions of one kind ask about. */
  asked(kind: "package" | "resource" | "binding"): string[];
}

const KEY_IN_CODE = /(?:\b(?:get|bind|property|onProperty)\d*\(\s*\[?"|\$\{)([\w-]+(?:\.[\w-]+)+)[":}]/g;

export async function inspect(
  project: Project,
  target: Target,
  external: readonly string[] = [],
  options: InspectOptions = {},
): Promise<Inspection> {
  const subject = subjectOf(project, target, external, options);
  const contributions = findContributions(project);
  const listed = [...new Set([project.app, ...contributions.map(({ module }) => module)])];
  const { evaluation, exportsOf, scanSources, scanModules } = await loadWithScan(subject, listed);

  let app = applicationOf(project, exportsOf(project.app));
  const additions = new Map<string, Reference[]>();
  for (const contribution of contributions) {
    const value = exportsOf(contribution.module)[contribution.name];
    const option = optionFor(contribution, value);
    if ((app.options[option as "starters"] as unknown[] | undefined)?.includes(value)) continue;
    additions.set(option, [...(additions.get(option) ?? []), contribution]);
    app = app.with({ [option]: [value] });
  }
  if (app.options.scan) {
    const scanned = pickScanned(
      scanModules.map((path) => [path, exportsOf(path)]),
      app.options,
    );
    additions.set("scanned", scanned);
    app = app.with({ scanned: scanned.map(({ value }) => value) });
  }

  const { beans = [], scanned = [], starters = [] } = app.options;
  const declared = declaredBy([...beans, ...scanned, ...starters]);
  const asked = (kind: "package" | "resource" | "binding"): string[] => {
    const declaredAsks = declared.flatMap(({ conditions = [] }) =>
      conditions.flatMap((condition) => condition?.asks ?? []),
    );
    // An initializer registers beans that no walk can see, so the code is searched for literal calls too.
    const call = new RegExp(`\\b(?:on(?:Missing)?|has)${kind}\\d*\\("([^"\\\\]+)"\\)`, "gi");
    const literal = [...evaluation.code.matchAll(call)].map(([, name]) => name as string);
    return [...new Set([...declaredAsks.flatMap(([asks, name]) => (asks === kind ? name : [])), ...literal])].sort();
  };
  const searchFrom = [project.root, ...contributions.map(({ module }) => module)];
  const isInstalled = (name: string): boolean => searchFrom.some((folder) => findPackage(name, folder));
  const packages = {
    ...Object.fromEntries(asked("package").map((name) => [name, isInstalled(name)])),
    ...driversLeftOut(project.root, declared),
    ...app.options.packages,
  };
  const exportedClasses = Object.entries(exportsOf(project.app)).flatMap(([name, value]) =>
    typeof value === "function" && value.prototype && !Object.hasOwn(value, DECORATED) ? name : [],
  );
  return {
    ...subject,
    application: app.with({ packages }).options,
    additions,
    packages,
    declared,
    exportedClasses,
    scanSources,
    globalScopeCalls: evaluation.globalScopeCalls,
    valuesRead: evaluation.valuesRead,
    keysInCode: () => Array.from(evaluation.code.matchAll(KEY_IN_CODE), ([, key]) => key as string),
    asked,
  };
}

/** By application: what its last scan found, in a process that builds again and again. */
const lastScans = new Map<string, readonly string[]>();

/** What to scan is only known from the application, so a scan takes a second pass unless it finds what it did before. */
async function loadWithScan(subject: Subject, listed: readonly string[]) {
  const { project } = subject;
  const load = async (scanned: readonly string[]) => {
    const paths = [...new Set([...listed, ...scanned])];
    const evaluation = await evaluate(subject, paths);
    return { paths, evaluation, exportsOf: (path: string) => evaluation.modules[paths.indexOf(path)] ?? {} };
  };
  const guess = lastScans.get(project.app);
  const first = await (guess ? load(guess).catch(() => load([])) : load([]));

  const { scan } = applicationOf(project, first.exportsOf(project.app)).options;
  const scanSources = scan ? await findScanSources(project, scan === true ? {} : scan) : [];
  const scanModules = scan ? await findScanModules(project, scanSources) : [];
  lastScans.set(project.app, scanModules);
  const isComplete = first.paths.join() === [...new Set([...listed, ...scanModules])].join();
  return { ...(isComplete ? first : await load(scanModules)), scanSources, scanModules };
}

export function subjectOf(
  project: Project,
  target: Target,
  external: readonly string[],
  options: InspectOptions,
): Subject {
  const isWorker = target.name === "workers";
  let wrangler: WranglerSetup | undefined;
  try {
    wrangler = readWranglerSetup(project, isWorker ? options : {});
  } catch (error) {
    // Another target takes only the rules from there.
    if (isWorker || !(error instanceof BootError)) throw error;
  }
  const settings = readBundleSettings(project, target, wrangler, external);
  return {
    project,
    target,
    settings,
    wrangler: isWorker ? wrangler : undefined,
    isDevelopment: !!options.isDevelopment,
  };
}

function applicationOf(project: Project, exports: Readonly<Record<string, unknown>>): Application {
  const app = exports.default as Application | undefined;
  if (app?.kind === "application") return app;
  throw bootError(
    "EB_APP_INVALID",
    `The default export of ${displayPath(project.app)} is not an application.`,
    "Write export default application({ ... }) there. The build adds the adapter itself.",
  );
}
