import { isConfiguration } from "../../autoconfigure/configuration.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import { isDefinition } from "../../beans/definition.ts";
import { printable } from "../../diagnostics/text.ts";
import { unknown } from "../../environment/binding/collections.ts";
import type { BoundSetting } from "../../environment/binding/setting.ts";
import { findUnknownKeys, isRead, startsWith } from "../../environment/binding/unknown-keys.ts";
import { hasUnknownPrefix, parseLocations } from "../../environment/config/location.ts";
import { joinName, relaxPart, splitName } from "../../environment/names.ts";
import { mention, type Property, type PropertySource, propertySource } from "../../environment/property-source.ts";
import { relaxKey } from "../../environment/relaxed-names.ts";
import { javaDatabaseOf } from "../../starters/sql/drivers/settings.ts";
import type { CollectedFiles } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import { schemaOf, settingsOf } from "../config/schema.ts";
import type { Findings } from "./findings.ts";
import { isMisspelt } from "./spelling.ts";
import { FAMILIES, type Family, OTHER_ADVICE } from "./spring-families.ts";

/** Keys that no setting declares, and that are read all the same, or that another check speaks of. */
const READ_ELSEWHERE = ["boot.config", "boot.application", "boot.boot.enableautoconfiguration", "boot.sql.init"];

const PREFIXES = FAMILIES.flatMap((family) => family.prefixes.map((prefix): [string, Family] => [prefix, family]));

/** Most keys are the application's own, and are told by their first word. */
const ROOTS = new Set(PREFIXES.map(([prefix]) => relaxPart(splitName(prefix)[0] ?? "", 0)));

/** Of a family that has no counterpart. Where a starter reads a part, each key that it leaves is named. */
const MOST_NAMED = 3;

/** A file that came from a Spring service must not seem to set what it does not set. It covers all profiles at once. */
export function checkSpringKeys(inspection: Inspection, files: CollectedFiles, findings: Findings): void {
  const listed = inspection.declared.filter(isConfiguration).map(({ name }) => name);
  const hasStarter = ({ starters = [], settings }: Family): boolean =>
    starters.some((name) => listed.includes(name)) || inspection.declared.some((declared) => declared === settings);
  const defaults = propertySource("default properties", inspection.application.defaultProperties ?? {});
  const sources = [...files.sources, defaults];

  const families = new Map<string, { readonly family: Family; readonly properties: [Property, ...Property[]] }>();
  const unread = unreadKeys(inspection, sources, FAMILIES.filter(hasStarter));
  for (const property of unread) {
    const [prefix, family] = familyOf(property.key) ?? [];
    if (!prefix || !family) continue;
    const known = families.get(prefix);
    if (known) known.properties.push(property);
    else families.set(prefix, { family, properties: [property] });
  }

  for (const [prefix, { family, properties }] of families) {
    const [starter] = hasStarter(family) ? [] : (family.starters ?? []);
    const names = namesOf(prefix, properties, hasStarter(family) ? properties.length : MOST_NAMED);
    const problem = `${properties[0].origin}: edgeboot does not read ${names}.`;
    const advice = starter ? `Add ${starter}, from edgeboot/${starter}, to the application's starters.` : family.advice;
    if (starter && family.risk) findings.warn(printable(`${problem} So ${family.risk}. ${advice}`));
    else findings.advise(printable(`${problem} ${advice}`));
  }
  for (const property of sources.flatMap(({ properties }) => properties)) adviseOnValue(property, findings);
  if (listed.includes("sql")) adviseOnOtherDatabases(unread, findings);
  adviseOnAws(sources, listed, findings);
}

/** Without those that are warned of as slips. */
function unreadKeys(inspection: Inspection, sources: readonly PropertySource[], served: readonly Family[]): Property[] {
  const written = sources.flatMap(({ properties }) => properties);
  const onOtherTargets = declaredBy(served.map(({ settings }) => settings)).filter(isDefinition);
  const declared = [...settingsOf(inspection), ...onOtherTargets.flatMap(({ binds }) => binds ?? [])];
  const inPlaceholders = written.flatMap(({ value }) => value.match(/(?<=\$\{)[\w-]+(\.[\w-]+)+(?=[:}])/g) ?? []);
  const named = [...READ_ELSEWHERE, ...inspection.keysInCode(), ...inPlaceholders];
  const bound = [...declared, ...named.map((key): BoundSetting => ({ key, setting: unknown() }))];

  const schema = schemaOf(inspection);
  const unknownKeys = inspection.declared
    .filter(isDefinition)
    .flatMap(({ binds }) => (binds && !binds.partial ? findUnknownKeys(binds, declared, sources) : []));
  const warnedOf = new Set(unknownKeys.map(({ property }) => property.key));
  return written.filter(({ key }) => {
    const path = splitName(key);
    if (!ROOTS.has(relaxPart(path[0] ?? "", 0))) return false;
    return !isRead(path, bound) && !warnedOf.has(key) && !isMisspelt(schema, path);
  });
}

function familyOf(key: string): [prefix: string, family: Family] | undefined {
  const path = splitName(key);
  const [longest] = PREFIXES.filter(([prefix]) => startsWith(path, splitName(prefix))).sort(
    ([a], [b]) => b.length - a.length,
  );
  if (longest || !/^(spring|server)\./i.test(key)) return longest;
  return [joinName(path.slice(0, 2)), { prefixes: [], advice: OTHER_ADVICE }];
}

function namesOf(prefix: string, properties: readonly Property[], most: number): string {
  const keys = [...new Set(properties.map(({ key }) => key.replace(/\[\d+\]$/, "")))];
  if (keys.length === 1) return keys.join();
  const named = keys.slice(0, most).map((key) => joinName(splitName(key).slice(splitName(prefix).length)) || key);
  const more = keys.length > most ? ` and ${keys.length - most} more` : "";
  return `these keys of ${prefix}: ${named.join(", ")}${more}`;
}

/** Services with several databases, or with one behind JNDI, have no `spring.datasource.url`. */
function adviseOnOtherDatabases(unread: readonly Property[], findings: Findings): void {
  const namesDatabase = ({ key, value }: Property) => value && /^bootdatasource.*(url|jndiname)$/.test(relaxKey(key));
  for (const { key, origin } of unread.filter(namesDatabase)) {
    const advice = "Give it one in spring.datasource.url, .username and .password, and make any other a bean.";
    findings.advise(printable(`${origin}: ${key} names a database that the sql starter does not open. ${advice}`));
  }
}

/** In Spring these hold for every client. Here a region would also choose S3 or SQS, so each starter has its own. */
function adviseOnAws(sources: readonly PropertySource[], listed: readonly string[], findings: Findings): void {
  const written = (key: string) => sources.map((source) => mention(source, key)).find(Boolean);
  const shared = ["region", "endpoint", "credentials"].map((name) => written(`boot.cloud.aws.${name}`)).find(Boolean);
  const lacking = [
    ...(listed.includes("storage") && !written("boot.cloud.aws.s3") ? ["boot.storage.s3"] : []),
    ...(listed.includes("messaging") && !written("boot.kafka") ? ["boot.messaging.sqs"] : []),
  ].filter((prefix) => !written(prefix));
  if (!shared || lacking.length === 0) return;
  const advice = `Set the region and endpoint below ${lacking.join(" and ")} too.`;
  findings.advise(printable(`${shared.origin}: ${shared.key} only counts for imports of configuration. ${advice}`));
}

/** Keys that are read, with a value that only means something to Java. */
function adviseOnValue({ key, value, origin }: Property, findings: Findings): void {
  const say = (text: string): void => findings.advise(printable(`${origin}: ${key} ${text}.`));
  // The URL may be the default of a placeholder.
  const database = /^bootdatasource.*url$/.test(relaxKey(key)) && javaDatabaseOf(value.replace(/^\$\{[^:]*:/, ""));
  if (database) say(database);
  if (/^bootautoconfigureexclude0?$/.test(relaxKey(key)) && /\.[A-Z]\w*AutoConfiguration\b/.test(value)) {
    say("names a Java class, which excludes nothing here. Leave the starter out, or give its name, such as sql");
  }
  // The start refuses one that is not optional. Only the prefix is shown, since an address may hold a password.
  const imports = /^bootconfigimport\d*$/.test(relaxKey(key)) ? value.split(",") : [];
  for (const location of imports.flatMap((group) => parseLocations(group, origin))) {
    if (!location.optional || !hasUnknownPrefix(location)) continue;
    say(
      `skips its ${location.scheme}: location, since edgeboot has no such prefix. Put those values in a file or in ` +
        "variables, or load them in an environmentPostProcessor",
    );
  }
}
