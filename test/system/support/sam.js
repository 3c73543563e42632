import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";
import { parse } from "yaml";
import { ACCOUNT, REGION } from "../../support/aws.js";
import { build } from "../../support/project.js";

let judge;
afterAll(() => judge?.stdin.end());

/** The faults that SAM's schema and cfn-lint find in a template, and what SAM's transform makes of it. */
export async function judgeTemplate(path) {
  if (!judge) {
    const env = {
      ...process.env,
      AWS_ENDPOINT_URL: "http://127.0.0.1:1",
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_EC2_METADATA_DISABLED: "true",
      SAM_CLI_TELEMETRY: "0",
    };
    judge = spawn("python3", [fileURLToPath(new URL("sam.py", import.meta.url))], {
      env,
      stdio: ["pipe", "pipe", "inherit"],
    });
    judge.answers = createInterface({ input: judge.stdout })[Symbol.asyncIterator]();
  }
  judge.stdin.write(`${path}\n`);
  const { value } = await judge.answers.next();
  if (!value) throw new Error("Python with cfn-lint is needed. .ci/install-system-tools installs it.");
  return JSON.parse(value);
}

/** The template beside a bundle. Tests read templates through this alone, so that each one is validated. */
export async function templateBeside(bundle) {
  const path = join(dirname(bundle), "template.yaml");
  const text = readFileSync(path, "utf8");
  const { faults, transformed } = await judgeTemplate(path);
  expect(faults).toEqual([]);
  const template = parse(text, { version: "1.1" });
  const { Properties } = template.Resources.Function;
  const ofType = (all) => (type) => Object.values(all).flatMap((one) => (one.Type === type ? one.Properties : []));
  const [events, resources] = [Properties.Events ?? {}, template.Resources].map(ofType);
  const queueTriggers = resources("AWS::Lambda::EventSourceMapping");
  return { ...template, bundle, text, Properties, events, resources, queueTriggers, transformed };
}

export async function templateOf(project, ...flags) {
  return templateBeside(await build(project, "lambda", ...flags));
}

/**
 * What CloudFormation would make of a template's function: its variables, and its role's own statements. `known` has
 * parameters and attributes, such as `Database.Endpoint.Port`.
 */
export function deploy({ transformed: { Resources, Parameters, Conditions } }, known = {}) {
  const pseudo = {
    "AWS::Partition": "aws",
    "AWS::Region": REGION,
    "AWS::AccountId": ACCOUNT,
    "AWS::NoValue": undefined,
  };
  const given = { ...pseudo, ...known };

  function lookUp(name) {
    if (name in given) return given[name];
    if (Parameters[name]?.Default !== undefined) return Parameters[name].Default;
    const [id, attribute] = name.split(".");
    const { Type, Properties = {} } = Resources[id] ?? {};
    const own = evaluate(Properties.QueueName ?? Properties.BucketName) ?? id.toLowerCase();
    if (Type === "AWS::S3::Bucket") return attribute ? `arn:aws:s3:::${own}` : own;
    if (Type !== "AWS::SQS::Queue") throw new Error(`${name} has no value`);
    return attribute
      ? `arn:aws:sqs:${REGION}:${ACCOUNT}:${own}`
      : `https://sqs.${REGION}.amazonaws.com/${ACCOUNT}/${own}`;
  }

  const functions = {
    Ref: lookUp,
    "Fn::GetAtt": (path) => lookUp([path].flat().join(".")),
    "Fn::Sub"(argument) {
      const [text, own = {}] = [argument].flat();
      return text.replace(/\$\{(!?)(.*?)\}/g, (_, isText, name) =>
        isText ? `\${${name}}` : (own[name] ?? lookUp(name)),
      );
    },
    "Fn::Join": ([separator, parts]) => parts.join(separator),
    "Fn::Split": ([separator, text]) => text.split(separator),
    "Fn::Select": ([index, items]) => items[index],
    "Fn::If": ([condition, yes, no]) => (evaluate(Conditions[condition]) ? yes : no),
    "Fn::Not": ([holds]) => !holds,
    "Fn::Equals": ([a, b]) => a === b,
  };

  function evaluate(node) {
    if (Array.isArray(node)) return node.map(evaluate);
    if (typeof node !== "object") return node;
    const entries = Object.entries(node).map(([key, value]) => [key, evaluate(value)]);
    const [[key, argument] = []] = entries;
    return key in functions
      ? functions[key](argument)
      : Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  const { Policies = [] } = Resources.FunctionRole.Properties;
  const statements = evaluate(Policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement));
  const grants = statements.flatMap(({ Action, Resource }) =>
    [Action].flat().flatMap((action) => [Resource].flat().map((resource) => `${action} ${resource}`)),
  );
  const patternOf = (grant) =>
    new RegExp(
      `^${grant
        .replace(/[.+^${}()|[\]\\]/g, "\\$&")
        .replaceAll("?", ".")
        .replaceAll("*", ".*")}$`,
    );
  return {
    evaluate,
    variables: evaluate(Resources.Function.Properties.Environment.Variables),
    /** Each as an action and a resource. */
    grants,
    allows: (call) => grants.some((grant) => patternOf(grant).test(call)),
  };
}
