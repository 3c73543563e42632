import { bootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { bindOrThrow } from "../binding/binder.ts";
import { list } from "../binding/collections.ts";
import { string } from "../binding/scalars.ts";
import type { StandardEnvironment } from "../environment.ts";
import { splitName } from "../names.ts";
import { matchesProfileExpression } from "../profile-expression.ts";
import { mention, type Property, type PropertySource } from "../property-source.ts";

const ON_PROFILE = "boot.config.activate.on-profile";

/** Whether a document's conditions keep it out. One that names profiles stays out while `profiles` are undecided. */
export function isInactive(
  source: PropertySource,
  environment: StandardEnvironment,
  profiles?: readonly string[],
): boolean {
  const cloud = mention(source, "boot.config.activate.on-cloud-platform")?.value;
  if (cloud && cloud.toLowerCase() !== cloudPlatform(environment)) return true;
  const origin = mention(source, ON_PROFILE)?.origin;
  if (!origin) return false;
  if (!profiles) return true;
  const expressions = bindOrThrow(environment, ON_PROFILE, list(string()), [source]);
  const matches = expressions.map((expression) => matchesProfileExpression(expression, profiles, origin));
  return matches.length > 0 && !matches.includes(true);
}

function cloudPlatform(environment: StandardEnvironment): string {
  const detected = environment.get("KUBERNETES_SERVICE_HOST") ? "kubernetes" : "none";
  return environment.get("boot.main.cloud-platform")?.toLowerCase() ?? detected;
}

/** Refuses keys that would choose profiles from a document that profiles have chosen. */
export function checkProfileKeys(source: PropertySource, profileSpecific: boolean): void {
  const refuse = ({ key, origin }: Property, problem: string, action: string): never => {
    throw bootError("EB_PROFILE_MISPLACED", printable(`${key} at ${origin} ${problem}.`), action, { key, origin });
  };
  const legacy = source.find(["boot", "profiles"]) ?? source.find(["boot", "profiles", "0"]);
  if (legacy?.value) {
    refuse(legacy, "no longer selects a document", `Write ${splitName(legacy.key)[0]}.config.activate.on-profile.`);
  }
  const conditional = mention(source, ON_PROFILE);
  if (!conditional && !profileSpecific) return;
  for (const name of ["active", "default", "include", ...(conditional ? ["group"] : [])]) {
    const property = mention(source, `boot.profiles.${name}`);
    if (property) {
      refuse(
        property,
        "is in a document that itself depends on a profile",
        "Move it to a document that always applies. boot.profiles.group lets one profile bring others.",
      );
    }
  }
}
