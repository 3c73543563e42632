import { expect, test } from "vitest";
import { functionOf } from "../../lib/src/cli/targets/sam-function.js";
import { mergeOwnTemplate } from "../../lib/src/cli/targets/sam-own-template.js";
import { parseArguments } from "../../lib/src/environment/arguments.js";
import { createEnvironment } from "../../lib/src/environment/standard-sources.js";
import { folderWith } from "../support/project.js";

const functionWith = (argument, files) =>
  functionOf(createEnvironment(parseArguments([`--boot.lambda.${argument}`]), {}), { root: folderWith(files) });

test.for([
  ["memory=512", "boot.lambda.memory (argument --boot.lambda.memory) is not a whole number of MB"],
  ["timeout=16m", "from 1 to 900"],
  ["timeout=30", "Write it with its unit"],
  ["stage=QA", "Use lower-case letters"],
  ["vpc.subnet-ids=subnet-1", "is half set"],
  ["environment.AWS_REGION=a", "which Lambda sets itself"],
  ["environment.BOOT_PROFILES_ACTIVE=a", "which the template sets itself"],
  ["environment.mail.host=a", "letters, digits and underscores"],
  ["template=none.yaml", "which is not a file"],
])("boot.lambda.%s is refused", ([argument, message]) => {
  expect(() => functionWith(argument)).toThrow(message);
});

test.for([
  ["Outputs: { A: !Rev B }", "own.yaml:1:20: !Rev is none of CloudFormation's functions"],
  ["Resources:\n\tA: 1", "own.yaml:2:1"],
  ["Resources: &all { A: *all }", "Correct its anchors"],
  ["Resource: {}", "has the unknown section Resource"],
  ["Resources: [A]", "has Resources that are not a map"],
  ["- Resources", "is not a template"],
  ["Resources: { Funtion: { Properties: {} } }", "Give it a Type, or name one of Function"],
])("a template of %j is refused", ([text, message]) => {
  const generated = { Resources: { Function: { Type: "AWS::Serverless::Function" } } };
  expect(() =>
    mergeOwnTemplate(generated, functionWith("template=own.yaml", { "own.yaml": text }).own, "dist"),
  ).toThrow(message);
});
