import { requestOf } from "../../../adapters/aws/request.ts";
import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { type Location, parseLocations } from "../../environment/config/location.ts";
import { awsImportsOf } from "../check/aws-imports.ts";
import type { Stack } from "./sam-stack.ts";
import { isArn, joined, localArn, type Value } from "./sam-values.ts";

/** Secrets Manager ends each ARN with a dash and six characters of its own. */
const ENDING = "-??????";

/** Allows reading what `boot.config.import` names. */
export function allowImports(stack: Stack, context: Context): void {
  for (const location of awsImportsOf(context)) {
    try {
      allowImport(stack, location);
    } catch (error) {
      if (!(error instanceof BootError && error.facts.placeholder)) throw error;
      const action = "Set that in boot.lambda.environment, or in your own template";
      stack.warnings.push(
        `Nothing allows reading ${location.text}, since ${error.facts.placeholder} is not set. ${action}.`,
      );
    }
  }
}

function allowImport(stack: Stack, location: Location): void {
  // With a mark for each part that only a deploy knows, it can be read as any location.
  const resolved = stack.resolve(location.text, location.origin);
  const late = resolved.filter((part) => typeof part !== "string");
  const text = resolved.map((part) => (typeof part === "string" ? part : "\0")).join("");
  const partsOf = (name: string): Value[] =>
    name.split("\0").flatMap((part, index) => (index > 0 ? [late.shift() as Value, part] : part));

  for (const { store, name } of parseLocations(text, location.origin).map(requestOf)) {
    if (!name) continue;
    const regions = [`${store}.region`, "region.static"].map((key) =>
      joined(...stack.property(`boot.cloud.aws.${key}`)),
    );
    const region = regions.find(Boolean);
    if (store === "parameterstore") {
      const path = partsOf(name.replace(/^\/|\/$/g, ""));
      // IAM sees the path as it is asked for, with or without its last slash.
      const arns = [[], ["/*"]].map((ending) => localArn("ssm", region, "parameter/", ...path, ...ending));
      stack.allow(["ssm:GetParametersByPath"], ...(name === "/" ? [localArn("ssm", region, "parameter/*")] : arns));
    } else {
      stack.allow(["secretsmanager:GetSecretValue"], ...secretArns(name, partsOf(name), region));
    }
  }
}

function secretArns(name: string, parts: readonly Value[], region: Value | undefined): Value[] {
  // A secret's `Ref` is its ARN.
  if (name === "\0") return [joined(...parts)];
  if (!isArn(name)) return [localArn("secretsmanager", region, "secret:", ...parts, ENDING)];
  // An ARN may be given with or without its ending.
  return [...(/-[a-z\d]{6}$/i.test(name) ? [joined(...parts)] : []), joined(...parts, ENDING)];
}
