import type { ConfigFormat } from "../../src/environment/config/file-source.ts";
import { type Location, locationError } from "../../src/environment/config/location.ts";

export type Store = "secretsmanager" | "parameterstore";

/** What a location asks of AWS. */
export interface ImportRequest {
  readonly store: Store;
  /** A secret's name or ARN, or a path of parameters. */
  readonly name: string;
  /** What goes before each key. */
  readonly prefix: string;
  /** Set if each parameter is a whole document. */
  readonly format?: ConfigFormat;
}

/** JSON is YAML too. */
const FORMATS = new Map<string, ConfigFormat>([
  ["properties", "properties"],
  ["yaml", "yaml"],
  ["json", "yaml"],
]);

export function requestOf(location: Location): ImportRequest {
  const store = location.scheme === "aws-secretsmanager" ? "secretsmanager" : "parameterstore";
  const [, name = "", query] = /^([^?]*)(?:\?(.*))?$/s.exec(location.path) ?? [];
  const invalid = (problem: string, action: string): Error =>
    locationError("EB_CONFIG_LOCATION", location, problem, action);
  if (!name && !location.optional) {
    throw invalid("names nothing", "Write aws-secretsmanager:shop/database, or aws-parameterstore:/config/shop/.");
  }
  if (query === undefined) return { store, name, prefix: "" };

  const [, option, value = ""] = /^(\w+)=([^?&]*)$/.exec(query) ?? [];
  if (option === "prefix") return { store, name, prefix: value };
  const format = option === "extension" && store === "parameterstore" && FORMATS.get(value.toLowerCase());
  if (format) return { store, name, prefix: "", format };
  const other = store === "parameterstore" ? ", or ?extension= with properties, json or yaml" : "";
  throw invalid("has an option that it cannot take", `Give one option: ?prefix= with the start of each key${other}.`);
}

/** The region of a secret that is named by its ARN. */
export function regionOf({ name }: ImportRequest): string | undefined {
  return /^arn:[^:]+:[^:]+:([^:]+):/.exec(name)?.[1];
}
