import { Document } from "yaml";
import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { STAGE_VARIABLE } from "../../../adapters/lambda/triggers.ts";
import { EventHandler, type EventHandlerDefinition } from "../../application/platform-events.ts";
import type { Context } from "../../context/context.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { Routes } from "../../web/routes.ts";
import { SIGNATURE } from "./sam-file.ts";
import { functionOf } from "./sam-function.ts";
import { allowImports } from "./sam-imports.ts";
import { mergeOwnTemplate, ownFunction } from "./sam-own-template.ts";
import { PrivateValues } from "./sam-private-values.ts";
import { addMessaging } from "./sam-queues.ts";
import { RESERVED_VARIABLE } from "./sam-settings.ts";
import { FUNCTION, type Properties, Stack } from "./sam-stack.ts";
import { addStorage } from "./sam-storage.ts";
import { TRIGGERS } from "./sam-triggers.ts";
import { arnOf, ref, sub } from "./sam-values.ts";
import type { Built } from "./target.ts";

const HEADING = `${SIGNATURE}, which replaces it. Change it through boot.lambda in application.yml.`;

/** A template for AWS SAM that deploys the bundle beside it, with the triggers and the rights that its beans need. */
export function samTemplate(built: Built): string {
  const { context, inspection, findings, outDir } = built;
  const { settings, own, lateVariables } = functionOf(context.environment, inspection.project);
  const stack = new Stack(settings, context.environment, lateVariables, new PrivateValues(built));
  const { warnings } = stack;
  findings.supply(Object.keys(lateVariables));
  if (ownFunction(own).AutoPublishAlias) stack.invoked = ref(`${FUNCTION}.Alias`);

  addFrontDoor(stack, context);
  addMessaging(stack, context);
  const untriggered = addTriggers(stack, context);
  addStorage(stack, context);
  allowImports(stack, context);
  for (const { actions, resources } of settings.allow) stack.allow(actions, ...resources);
  if (ownFunction(own).Role) {
    warnings.push(
      `${settings.template} gives the function a Role, so SAM ignores its Policies. Allow those in that role.`,
    );
  }
  for (const warning of warnings) findings.warn(printable(warning));

  const generated = templateOf(stack, context, ownFunction(own));
  const template = own ? mergeOwnTemplate(generated, own, outDir) : generated;
  // CloudFormation reads YAML 1.1, where a bare `on` or date is not text, and takes no aliases.
  const document = new Document(template, { version: "1.1", aliasDuplicateObjects: false });
  const comments = [HEADING, ...untriggered, ...warnings];
  document.commentBefore = comments.map((line) => ` ${printable(stack.privateValues.mask(line))}`).join("\n");
  return document.toString({ lineWidth: 0, directives: false });
}

function addFrontDoor(stack: Stack, context: Context): void {
  if (context.webApplicationType === "none" || context.definitions(Routes).length === 0) return;
  const Description = "Where the routes are served";
  // An HTTP API cannot stream.
  if (stack.settings.streaming) {
    stack.function.Handler = "index.streamingHandler";
    stack.function.FunctionUrlConfig = { AuthType: "NONE", InvokeMode: "RESPONSE_STREAM" };
    stack.outputs.Url = { Description, Value: { "Fn::GetAtt": [`${FUNCTION}Url`, "FunctionUrl"] } };
  } else {
    stack.events.Http = { Type: "HttpApi", Properties: {} };
    const url = "https://${ServerlessHttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/";
    stack.outputs.Url = { Description, Value: sub(url) };
  }
}

/** Gives a note for each handler whose trigger is left to the user. */
function addTriggers(stack: Stack, context: Context): string[] {
  return (context.definitions(EventHandler) as EventHandlerDefinition[]).flatMap(
    ({ name, handles, trigger, anonymous }) => {
      const [platform, kind] = handles.split(":") as [string, keyof LambdaTriggers];
      const left = platform === "lambda" && TRIGGERS[kind]?.(stack, trigger, name);
      return left && !anonymous
        ? `Handler ${quote(stack.privateValues.mask(name))} has no trigger here: it ${left}.`
        : [];
    },
  );
}

function templateOf(stack: Stack, context: Context, own: Properties): Properties {
  const { privateValues } = stack;
  const profiles = context.environment.activeProfiles.join(",");
  const properties = privateValues.hide(functionProperties(stack, own)) as ReturnType<typeof functionProperties>;
  const resources = privateValues.hide(stack.resources) as Properties;
  // A default cannot refer to a parameter. With the variable, the modules choose the same profiles themselves.
  const Default = privateValues.hide(profiles) === profiles ? profiles : "";

  for (const { parameter, variable } of privateValues.used) {
    const Description = `What the application read from ${variable ?? "a variable"} in the build`;
    stack.parameters[parameter] = { Type: "String", NoEcho: true, Description };
    if (variable && !RESERVED_VARIABLE.test(variable)) properties.Environment.Variables[variable] ??= ref(parameter);
  }
  return {
    AWSTemplateFormatVersion: "2010-09-09",
    Transform: "AWS::Serverless-2016-10-31",
    Description: privateValues.areIn(context.name) ? undefined : context.name,
    Parameters: {
      Profiles: { Type: "String", Default, Description: "The active profiles, separated by commas" },
      ...stack.parameters,
    },
    Conditions: { HasProfiles: { "Fn::Not": [{ "Fn::Equals": [ref("Profiles"), ""] }] } },
    Resources: { [FUNCTION]: { Type: "AWS::Serverless::Function", Properties: properties }, ...resources },
    Outputs: { FunctionArn: { Description: "The function", Value: arnOf(FUNCTION) }, ...stack.outputs },
  };
}

function functionProperties({ settings, statements, events, ...stack }: Stack, own: Properties) {
  const { subnetIds: SubnetIds, securityGroupIds: SecurityGroupIds } = settings.vpc;
  const Policies = [
    ...settings.policies,
    ...stack.policies,
    ...(statements.length > 0 ? [{ Statement: statements }] : []),
  ];
  const Variables: Properties = {
    BOOT_PROFILES_ACTIVE: { "Fn::If": ["HasProfiles", ref("Profiles"), ref("AWS::NoValue")] },
    [STAGE_VARIABLE]: settings.stage || undefined,
    ...settings.environment,
    ...stack.variables,
  };
  return {
    CodeUri: ".",
    Handler: "index.handler",
    Runtime: own.Runtime ?? "nodejs24.x",
    Architectures: own.Architectures ?? [settings.architecture],
    MemorySize: own.MemorySize ?? settings.memory,
    Timeout: own.Timeout ?? settings.timeout,
    Environment: { Variables },
    VpcConfig: SubnetIds.length > 0 ? { SubnetIds, SecurityGroupIds } : undefined,
    ...stack.function,
    Policies: Policies.length > 0 ? Policies : undefined,
    Events: Object.keys(events).length > 0 ? events : undefined,
  };
}
