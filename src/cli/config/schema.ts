import { nodeHost } from "../../../adapters/node/host.ts";
import { LOGGING_SETTINGS } from "../../application/planner/logging-settings.ts";
import { BOOT_SETTINGS } from "../../application/planner/main-settings.ts";
import { declaredBy } from "../../autoconfigure/declared.ts";
import { isDefinition } from "../../beans/definition.ts";
import type { BoundSetting, Setting } from "../../environment/binding/setting.ts";
import { setting } from "../../environment/binding/settings.ts";
import { isRead } from "../../environment/binding/unknown-keys.ts";
import { canonicalPath, kebabCase, mapKey, splitName } from "../../environment/names.ts";
import { SPRING_KEYS } from "../../environment/spring-keys.ts";
import type { Inspection } from "../build/inspect.ts";

export const SCHEMA_FILE = "dist/application.schema.json";

export interface Schema {
  type?: string | readonly string[];
  properties?: Record<string, Schema>;
  [keyword: string]: unknown;
}

const names = setting.list(setting.string(), []);

/** The keys below `boot` that the code which needs them reads one by one. */
const OTHER_BOOT_SETTINGS = setting.object({
  main: setting.object({ startupTimeout: setting.duration("10s"), cloudPlatform: setting.string() }),
  banner: setting.object({ location: setting.string("banner.txt") }),
  profiles: setting.object({
    active: names,
    default: setting.list(setting.string(), ["default"]),
    include: names,
    group: setting.map(names),
    validate: setting.boolean(true),
  }),
  config: setting.object({
    import: names,
    activate: setting.object({ onProfile: names, onCloudPlatform: setting.string() }),
  }),
  autoconfigure: setting.object({ enabled: setting.boolean(true), exclude: names }),
  scheduling: setting.object({ enabled: setting.boolean(true) }),
  lambda: setting.object({ streaming: setting.boolean(false), standIns: setting.boolean(true) }),
  messages: setting.object({
    basename: setting.list(setting.string(), ["messages"]),
    defaultLocale: setting.string("en"),
    useCodeAsDefaultMessage: setting.boolean(false),
  }),
});

const PLACEHOLDER: Schema = { type: "string", pattern: "\\$\\{" };
/** YAML's view of a scalar. edgeboot reads each as text. */
const ANY_SCALAR = ["string", "number", "boolean", "null"];

const DESCRIPTIONS: Readonly<Record<string, string>> = {
  duration: "A duration, such as 500ms, 1h30m or 30d.",
  size: "A size, such as 512B, 8KB or 10MB.",
  url: "An absolute URL.",
  secret: "A secret. Prefer a placeholder such as ${NAME} to the value itself.",
};

/** A JSON Schema for `application.yml`. It completes and describes keys, and allows those that it does not know. */
export function configSchema(inspection: Inspection): string {
  // A default may have been computed from one of this machine's variables.
  const isPrivate = (key: string, value: unknown): boolean =>
    key === "default" &&
    [...inspection.valuesRead].some((text) => JSON.stringify(value)?.includes(JSON.stringify(text).slice(1, -1)));
  return `${JSON.stringify(schemaOf(inspection), (key, value) => (isPrivate(key, value) ? undefined : value), 2)}\n`;
}

/** Every setting of the application and of edgeboot's own, whatever the conditions say. */
export function settingsOf({ declared }: Inspection): BoundSetting[] {
  // A server has the keys of every web feature, and one file serves all targets.
  const definitions = [...declared, ...declaredBy(nodeHost().starters ?? [])].filter(isDefinition);
  return [
    { key: "boot", setting: BOOT_SETTINGS },
    { key: "boot", setting: OTHER_BOOT_SETTINGS },
    { key: "logging", setting: LOGGING_SETTINGS },
    ...definitions.flatMap(({ binds }) => binds ?? []),
  ];
}

export function schemaOf(inspection: Inspection): Schema {
  const root: Schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "application.yml",
    type: ["object", "null"],
  };
  const at = (key: string): Schema => canonicalPath(key).reduce((parent, part) => childOf(parent, mapKey(part)), root);
  const bound = settingsOf(inspection);
  for (const { key, setting } of bound) describe(at(key), setting);
  for (const [own, springs] of SPRING_KEYS) {
    if (isRead(splitName(own), bound))
      at(springs.replace(/^spring\./, "boot.")).description = `Spring's name for ${own}.`;
  }
  childOf(root, "spring").$ref = "#/properties/boot";
  return root;
}

function childOf(parent: Schema, key: string): Schema {
  parent.properties ??= Object.create(null) as Record<string, Schema>;
  parent.properties[key] ??= {};
  return parent.properties[key];
}

/** Adds to `schema`, since several settings may share a prefix. */
function describe(schema: Schema, { kind, shape, item, values, bounds, fallback }: Setting): Schema {
  if (shape) for (const [field, child] of Object.entries(shape)) describe(childOf(schema, kebabCase(field)), child);
  else if (item && kind === "optional") describe(schema, item);
  else if (item && kind === "list") schema.anyOf = [{ type: "array", items: describe({}, item) }, { type: ANY_SCALAR }];
  else if (item) schema.additionalProperties = { anyOf: [describe({}, item), { type: "object" }] };
  else if (values) schema.anyOf = [{ enum: values }, { type: ANY_SCALAR }];
  else if (kind === "boolean")
    schema.anyOf = [{ type: ["boolean", "null"] }, { enum: ["on", "off", "yes", "no", 0, 1] }, PLACEHOLDER];
  else if (kind === "number") {
    const number = { type: bounds?.integer ? "integer" : "number", minimum: bounds?.min, maximum: bounds?.max };
    schema.anyOf = [number, { type: "string", pattern: "^[+-]?(0x|#)?[\\da-fA-F_.]+$" }, { type: "null" }, PLACEHOLDER];
  } else if (kind !== "unknown") schema.type = ANY_SCALAR;
  schema.description ??= DESCRIPTIONS[kind];
  if (kind !== "secret" && item?.kind !== "secret") schema.default ??= fallback;
  return schema;
}
