import { stringify } from "smol-toml";
import { findRequestScoped } from "../../beans/linker.ts";
import type { Context } from "../../context/context.ts";
import { bootError, type Failure } from "../../diagnostics/boot-error.ts";
import { quote } from "../../diagnostics/text.ts";
import { workerHandlers } from "./starter-needs.ts";
import { hasNodeCompat, MODULES_GLOB, type WranglerConfig } from "./wrangler-config.ts";

/** Something that the Wrangler config has to hold. */
export interface WranglerNeed {
  /** Who needs what, as a sentence without its full stop. */
  readonly description: string;
  isMetBy(config: WranglerConfig): boolean;
  /** The part of a config that meets it. */
  fragment(config: WranglerConfig | undefined): Record<string, unknown>;
}

export function bindingNeed({ description, facts = {} }: Failure): WranglerNeed {
  const { binding, table, entry } = facts as { binding: string; table?: string; entry?: object };
  return {
    description: description.replace(/, which is not bound\..*/s, ""),
    isMetBy: ({ bindings }) => bindings.has(binding) && (!table || bindings.get(binding) === table),
    fragment: () => (table ? nest(table.split("."), [entry]) : {}),
  };
}

export function triggerNeeds(context: Context): WranglerNeed[] {
  const handlersOf = (kind: string) =>
    workerHandlers(context)
      .filter(({ handles }) => handles === `workers:${kind}`)
      .map(({ name, trigger }) => ({ bean: quote(name), ...(trigger as { cron?: string; queue?: string }) }));
  const jobs = handlersOf("scheduled");
  const wanted = jobs.flatMap(({ cron }) => cron ?? []);
  const cronNeeds = jobs.map(
    ({ bean, cron }): WranglerNeed => ({
      description: `Bean ${bean} needs ${cron ? `the Cron Trigger ${quote(cron)}` : "a Cron Trigger"}`,
      isMetBy: ({ crons }) => (cron ? crons.includes(cron) : crons.length > 0),
      // There is one list, so each report has all of it.
      fragment: (config) => ({
        triggers: { crons: [...new Set([...(config?.crons ?? []), ...(wanted[0] ? wanted : ["0 * * * *"])])] },
      }),
    }),
  );
  const queueNeeds = handlersOf("queue").map(
    ({ bean, queue }): WranglerNeed => ({
      description: `Bean ${bean} needs to be the consumer of ${queue ? `the queue ${quote(queue)}` : "a queue"}`,
      isMetBy: ({ consumedQueues }) => (queue ? consumedQueues.includes(queue) : consumedQueues.length > 0),
      fragment: () => ({ queues: { consumers: [{ queue: queue ?? "<the queue's name>" }] } }),
    }),
  );
  return [...cronNeeds, ...queueNeeds];
}

/** `nodeModules` are those that the bundle imports. */
export function flagNeeds(context: Context | undefined, nodeModules: readonly string[]): WranglerNeed[] {
  const scoped = context && findRequestScoped(context.container);
  const module = nodeModules.find((name) => name !== "node:async_hooks") ?? nodeModules[0];
  if (!scoped && !module) return [];
  const flag = module && module !== "node:async_hooks" ? "nodejs_compat" : "nodejs_als";
  const who = module ? `The bundle imports ${module}` : `Bean ${quote(scoped?.name ?? "")} is request-scoped`;
  return [
    {
      description: `${who}, which needs the compatibility flag ${flag}`,
      isMetBy: (config) => config.compatibilityFlags.includes(flag) || hasNodeCompat(config),
      fragment: (config) => ({
        compatibility_flags: [...(config?.compatibilityFlags ?? []).filter((other) => other !== `no_${flag}`), flag],
      }),
    },
  ];
}

/** The report for a need that `config` does not meet, with the lines to paste in that file's format. */
export function unmet(need: WranglerNeed, config: WranglerConfig): ReturnType<typeof bootError> {
  const { file, environment } = config;
  const fragment = need.fragment(config);
  const placed = environment ? { env: { [environment]: fragment } } : fragment;
  return bootError(
    "EB_WRANGLER_INCOMPLETE",
    `${need.description}, and ${file}${environment ? ` (environment ${environment})` : ""} lacks it.`,
    Object.keys(fragment).length
      ? `Add to ${file}, merging with what is there:\n\n${linesFor(file, placed)}`
      : `Add that binding to ${file}.`,
  );
}

/** For a config that works, and that has Wrangler merge the build's modules into one. */
export function fasterUpload({ file }: WranglerConfig): string {
  const lines = file.endsWith(".toml")
    ? `no_bundle = true\nrules = [{ type = "ESModule", globs = ["${MODULES_GLOB}"] }]`
    : linesFor(file, { no_bundle: true, rules: [{ type: "ESModule", globs: [MODULES_GLOB] }] });
  const advice = "The Worker starts faster if Wrangler uploads the build's modules as they are.";
  return `${advice} Add at the top of ${file}:\n\n${lines}\n`;
}

function linesFor(file: string, fragment: Record<string, unknown>): string {
  if (file.endsWith(".toml")) return stringify(fragment).trim();
  return JSON.stringify(fragment, null, 2).slice(2, -2).replace(/^ {2}/gm, "").trim();
}

function nest(keys: readonly string[], value: unknown): Record<string, unknown> {
  return keys.reduceRight((inner, key) => ({ [key]: inner }), value) as Record<string, unknown>;
}
