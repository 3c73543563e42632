import { bootError } from "../diagnostics/boot-error.ts";
import { isPlainObject } from "../support/plain-object.ts";
import type { ApplicationArguments } from "./arguments.ts";
import { StandardEnvironment } from "./environment.ts";
import { flatten, IndexedSource, type PropertySource, propertySource } from "./property-source.ts";
import { randomSource } from "./random-source.ts";
import { VariableSource } from "./variable-source.ts";
import type { Variables } from "./variables.ts";

/** An environment with every source that needs no file. */
export function createEnvironment(
  args: ApplicationArguments,
  variables: Variables,
  defaults?: Readonly<Record<string, unknown>>,
): StandardEnvironment {
  const environment = new StandardEnvironment();
  if (args.options.size > 0) environment.setTier("arguments", [argumentSource(args)]);
  environment.setTier("variables", [new VariableSource(variables)]);
  environment.setTier("random", [randomSource]);
  if (defaults) environment.setTier("defaults", [propertySource("default properties", defaults)]);
  environment.setTier("json", applicationJson(environment, variables));
  return environment;
}

function argumentSource({ options }: ApplicationArguments): PropertySource {
  return new IndexedSource(
    "arguments",
    [...options].map(([key, values]) => ({ key, value: values.join(), origin: `argument --${key}` })),
  );
}

function applicationJson(environment: StandardEnvironment, variables: Variables): PropertySource[] {
  const text = environment.lookUp("boot.application.json");
  // In a Wrangler config the variable may be a table instead of text.
  const table = `${variables.BOOT_APPLICATION_JSON ? "BOOT" : "SPRING"}_APPLICATION_JSON`;
  const json = text?.value.trim() ? parseObject(text.value, text.origin) : variables[table];
  if (!isPlainObject(json)) return [];
  return [new IndexedSource("application JSON", flatten("", json, text?.origin ?? `variable ${table}`))];
}

function parseObject(text: string, origin: string): unknown {
  try {
    const json: unknown = JSON.parse(text);
    if (isPlainObject(json)) return json;
  } catch {
    // The parser's message quotes the text, which may hold secrets.
  }
  throw bootError(
    "EB_CONFIG_SYNTAX",
    `The ${origin} is not a JSON object.`,
    'Write it as in {"shop":{"title":"Tea"}}.',
  );
}
