import { type BootError, bootError } from "../../diagnostics/boot-error.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import type { Setting } from "../../environment/binding/setting.ts";
import { setting } from "../../environment/binding/settings.ts";
import type { Environment } from "../../environment/environment.ts";

const names = setting.list(setting.string(), []);

/** The keys below `boot.lambda` that the build alone reads. */
const templateShape = {
  streaming: setting.boolean(false),
  stage: setting.string(""),
  memory: setting.size("1024MB"),
  timeout: setting.duration("30s"),
  architecture: setting.enum(["x86_64", "arm64"], "x86_64"),
  environment: setting.map(setting.string(), {}),
  vpc: setting.object({ subnetIds: names, securityGroupIds: names }),
  policies: names,
  allow: setting.list(
    setting.object({ actions: setting.list(setting.string()), resources: setting.list(setting.string()) }),
    [],
  ),
  externalQueues: names,
  streamRetries: setting.number(5, { min: -1, max: 10_000, integer: true }),
  template: setting.string(""),
};

const TEMPLATE_SETTINGS = setting.object(templateShape);

/** With the one that the function reads, whose value may wait for the start. */
export const LAMBDA_SETTINGS = setting.object({ ...templateShape, standIns: setting.boolean(true) });

/** `memory` is in MB here and `timeout` in seconds, as a template has them. */
export type LambdaSettings = typeof TEMPLATE_SETTINGS extends Setting<infer Settings> ? Settings : never;

/** Lambda sets these itself, and refuses a function that has one. */
export const RESERVED_VARIABLE =
  /^(_|LAMBDA_(TASK_ROOT|RUNTIME_DIR)$|AWS_((DEFAULT_)?REGION|EXECUTION_ENV|ACCESS_KEY(_ID)?|SECRET_ACCESS_KEY|SESSION_TOKEN|LAMBDA_(FUNCTION_.*|LOG_(GROUP|STREAM)_NAME|INITIALIZATION_TYPE|RUNTIME_API))$)/;

/** The template sets these. */
const OWN_VARIABLE = /^(BOOT|SPRING)_(PROFILES_ACTIVE|LAMBDA_STAGE)$/;

export function lambdaSettingsOf(environment: Environment): LambdaSettings {
  const bound = environment.bind("boot.lambda", TEMPLATE_SETTINGS);
  const settings = { ...bound, memory: bound.memory / 2 ** 20, timeout: bound.timeout / 1000 };
  const refuse = (key: string, problem: string, action: string): never => {
    const origin = environment.property(`boot.lambda.${key}`)?.origin;
    throw invalidTemplate(`boot.lambda.${key}${origin ? ` (${origin})` : ""} ${problem}.`, action);
  };
  const isWithin = (value: number, least: number, most: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;

  if (!isWithin(settings.memory, 128, 10_240)) {
    refuse("memory", "is not a whole number of MB from 128 to 10240", "Write it with its unit, as in 512MB.");
  }
  if (!isWithin(settings.timeout, 1, 900)) {
    refuse("timeout", "is not a whole number of seconds from 1 to 900", "Write it with its unit, as in 60s.");
  }
  if (!/^([a-z\d]+(-[a-z\d]+)*)?$/.test(settings.stage)) {
    refuse("stage", "cannot end the name of a bucket", "Use lower-case letters, digits and single dashes.");
  }
  if ((settings.vpc.subnetIds.length === 0) !== (settings.vpc.securityGroupIds.length === 0)) {
    refuse("vpc", "is half set", "Give both subnet-ids and security-group-ids.");
  }
  if (settings.allow.some(({ actions, resources }) => actions.length === 0 || resources.length === 0)) {
    refuse("allow", "has an entry that allows nothing", "Give each entry both actions and resources.");
  }
  for (const name of Object.keys(settings.environment)) {
    const has = `has the variable ${quote(name)}`;
    if (RESERVED_VARIABLE.test(name)) refuse("environment", `${has}, which Lambda sets itself`, "Remove it.");
    if (OWN_VARIABLE.test(name)) {
      refuse("environment", `${has}, which the template sets itself`, "Use --profile, or boot.lambda.stage.");
    }
    if (!/^[A-Za-z]\w+$/.test(name)) {
      refuse("environment", has, "Name it with a letter, and then one or more letters, digits and underscores.");
    }
  }
  return settings;
}

export function invalidTemplate(description: string, action: string): BootError {
  return bootError("EB_TEMPLATE_INVALID", printable(description), action);
}
