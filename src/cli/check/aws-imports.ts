// The build and the check fetch nothing from AWS. They note each import, and go on without its values.

import { requestOf } from "../../../adapters/aws/request.ts";
import { settingsOf } from "../../../adapters/aws/settings.ts";
import { isConfiguration } from "../../autoconfigure/configuration.ts";
import type { Context } from "../../context/context.ts";
import type { BootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import type { ConfigEntry, PackagedContents } from "../../environment/config/file-source.ts";
import { AWS_SCHEMES, type Location } from "../../environment/config/location.ts";
import type { AwsImporter } from "../../environment/config/location-reader.ts";
import { IndexedSource } from "../../environment/property-source.ts";
import { relaxKey } from "../../environment/relaxed-names.ts";
import type { CollectedFiles } from "../build/collect-files.ts";
import type { Inspection } from "../build/inspect.ts";
import type { Findings } from "./findings.ts";

const PREFIX = new RegExp(`(?:${AWS_SCHEMES.join("|")}):`);
const PLACEHOLDER = /(?<!\\)\$\{(?:[^{}]|\{[^{}]*\})*\}/g;

class UnreadImport extends IndexedSource {
  readonly location: Location;

  constructor(location: Location) {
    super(location.text, []);
    this.location = location;
  }
}

/** Whether any profile could import from AWS. */
export function namesAwsImport({ application, declared }: Inspection, { contents }: CollectedFiles): boolean {
  const ofConfigurations = declared.filter(isConfiguration).flatMap(({ propertySources = [] }) => propertySources);
  const locations = ofConfigurations.filter((source) => typeof source === "string");
  return PREFIX.test(
    JSON.stringify([Object.values(contents).filter(Array.isArray), application.defaultProperties, locations]),
  );
}

/** Whether a start failed over an import from AWS, for which its target has no client. */
export function isForAws({ code, facts }: BootError): boolean {
  return code === "EB_CONFIG_UNSUPPORTED" && PREFIX.test(String(facts.location));
}

export function noteAwsImport(findings: Findings): AwsImporter {
  return (location, _variables, _log, environment) => {
    const { text, origin, optional } = location;
    // Both throw for what a start would refuse.
    settingsOf(requestOf(location).store, environment);
    findings.need(printable(`${optional ? "the right to read " : ""}${text}, which ${origin} imports`));
    return [new UnreadImport(location)];
  };
}

/** Those of a rehearsed context. They may hold placeholders. */
export function awsImportsOf({ environment }: Context): Location[] {
  return environment.sources.flatMap((source) => (source instanceof UnreadImport ? source.location : [])).reverse();
}

/** Such an import often names a variable that only the deployment has, which must not keep the beans from being checked. */
export function withAwsPlaceholdersKept(contents: PackagedContents): PackagedContents {
  const keep = (entry: ConfigEntry): ConfigEntry => {
    const [key, value, ...place] = entry;
    if (!/^bootconfigimport\d*$/.test(relaxKey(key))) return entry;
    const groups = value
      .split(",")
      .map((group) => (PREFIX.test(group.replace(PLACEHOLDER, "")) ? group.replace(PLACEHOLDER, "\\$&") : group));
    return [key, groups.join(), ...place];
  };
  return Object.fromEntries(
    Object.entries(contents).map(([path, content]) => [
      path,
      typeof content === "string" || !content ? content : content.map((document) => document.map(keep)),
    ]),
  );
}
