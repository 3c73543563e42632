import { bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import { bindOrThrow } from "./binding/binder.ts";
import { list, map } from "./binding/collections.ts";
import { boolean, string } from "./binding/scalars.ts";
import type { StandardEnvironment } from "./environment.ts";

/** Decides the active and the default profiles from the sources that the environment has by now. */
export function activateProfiles(environment: StandardEnvironment, additional: readonly string[]): void {
  const names = list(string(), []);
  const groups = environment.bind("boot.profiles.group", map(names, {}));
  // Unlike other lists, includes add up across sources.
  const included = environment.sources.flatMap((source) =>
    bindOrThrow(environment, "boot.profiles.include", names, [source]),
  );
  const active = environment.bind("boot.profiles.active", names);
  const defaults = environment.bind("boot.profiles.default", list(string(), ["default"]));

  environment.activeProfiles = withGroups([...additional, ...included, ...active], groups);
  environment.defaultProfiles = withGroups(defaults, groups);
  if (environment.bind("boot.profiles.validate", boolean(true))) {
    [...environment.activeProfiles, ...environment.defaultProfiles].forEach(checkName);
  }
}

/** Each profile, followed by the members of its group. */
function withGroups(profiles: readonly string[], groups: Readonly<Record<string, readonly string[]>>): string[] {
  const expanded = new Set<string>();
  const waiting = [...profiles].reverse();
  while (waiting.length > 0) {
    const profile = waiting.pop();
    if (!profile || expanded.has(profile)) continue;
    expanded.add(profile);
    for (const member of [...(groups[profile] ?? [])].reverse()) waiting.push(member);
  }
  return [...expanded];
}

function checkName(profile: string): void {
  if (/^[\w\xc0-\uffff.+@-]+$/.test(profile) && !/^[_.+@-]|[_.+@-]$/.test(profile)) return;
  throw bootError(
    "EB_PROFILE_NAME",
    `${quote(profile)} is not a profile name.`,
    "Use letters and digits, with - _ . + @ only between them, or set boot.profiles.validate=false.",
  );
}
