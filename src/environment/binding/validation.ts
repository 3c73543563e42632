import { MASK, maskUrlPassword } from "../../diagnostics/text.ts";
import { joinName, kebabCase, type Path } from "../names.ts";
import type { Binding } from "./binding.ts";
import type { Setting } from "./setting.ts";

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** A schema of any library that follows Standard Schema, such as Zod, Valibot or ArkType. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}

/** Notes a schema's issues as faults of the keys that they are about. */
export function noteIssues(issues: readonly SchemaIssue[], root: Path, setting: Setting, binding: Binding): void {
  const unconverted = new Set(binding.faults.map(({ key }) => key));
  // Some libraries quote the value in their message, and one from a placeholder may be another setting's secret.
  const secrets = [...binding.read.values()].flatMap(({ secret, written, value }) =>
    secret || written ? value.split(",") : [],
  );
  for (const issue of issues) {
    const path = [...root, ...configPath(issue, setting)];
    const key = joinName(path);
    const isItem = /^\[\d+\]$/.test(path.at(-1) ?? "");
    const property = binding.read.get(key) ?? (isItem ? binding.read.get(joinName(path.slice(0, -1))) : undefined);
    if (unconverted.has(property?.key ?? key)) continue;
    const message = secrets.reduce((text, secret) => text.replaceAll(secret.trim() || MASK, MASK), issue.message);
    const problem = `is not valid: ${maskUrlPassword(message).replace(/\.$/, "")}`;
    const action = `Give ${property?.key ?? key} a value that its schema accepts.`;
    if (property) binding.refuse(property, problem, action);
    else binding.faults.push({ key, problem, action });
  }
}

function configPath({ path = [] }: SchemaIssue, root: Setting): Path {
  let setting: Setting | undefined = root;
  return path.map((segment) => {
    const name = String(typeof segment === "object" ? segment.key : segment);
    const holder: Setting | undefined = setting?.kind === "optional" ? setting.item : setting;
    setting = holder?.item ?? holder?.shape?.[name];
    return holder?.kind === "list" ? `[${name}]` : holder?.kind === "map" ? name : kebabCase(name);
  });
}
