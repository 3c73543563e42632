import { join } from "node:path";
import process from "node:process";
import { readJson } from "../project.ts";
import { git } from "./git.ts";
import type { Inspection } from "./inspect.ts";

/**
 * The `info.build.*` and `info.git.*` properties, for an application that has the `info` endpoint, but for its name. They hold nothing
 * but what the sources decide, so that building twice gives the same bytes.
 */
export function buildInfo({ project, declared, target }: Inspection): Record<string, string> | undefined {
  if (!declared.some(({ name }) => name === "infoEndpoint")) return undefined;
  const { name: artifact, version } = readManifest(project.root);
  const [id, seconds] = git(project.root, ["log", "-1", "--no-show-signature", "--format=%h %ct"])?.split(" ") ?? [];
  const facts = {
    "build.artifact": artifact,
    "build.version": version,
    "build.target": target.name,
    "build.time": timeOf(process.env.SOURCE_DATE_EPOCH),
    "git.branch": id && git(project.root, ["branch", "--show-current"]),
    "git.commit.id": id,
    "git.commit.time": timeOf(seconds),
  };
  return Object.fromEntries(
    Object.entries(facts).flatMap(([key, value]) =>
      // A branch's name is text, and no placeholder.
      typeof value === "string" && value ? [[`info.${key}`, value.replaceAll("${", "\\${")]] : [],
    ),
  );
}

function readManifest(root: string): { name?: unknown; version?: unknown } {
  try {
    return readJson<object | null>(join(root, "package.json")) ?? {};
  } catch {
    return {};
  }
}

function timeOf(seconds = ""): string | undefined {
  return /^\d{1,11}$/.test(seconds) ? new Date(Number(seconds) * 1000).toISOString().replace(".000", "") : undefined;
}
