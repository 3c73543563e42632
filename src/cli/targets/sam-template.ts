import { Document } from "yaml";
import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { EventHandler, type EventHandlerDefinition } from "../../application/platform-events.ts";
import type { Context } from "../../context/context.ts";
import { printable, quote } from "../../diagnostics/text.ts";
import { boolean } from "../../environment/binding/scalars.ts";
import { Routes } from "../../web/routes.ts";
import { arnOf, FUNCTION, type Properties, ref, Stack, sub } from "./sam-stack.ts";
import { TIMEOUT, TRIGGERS } from "./sam-triggers.ts";

/** A template for AWS SAM that deploys the bundle beside it, with a trigger for its routes and each of its handlers. */
export function samTemplate(context: Context): string {
  const stack = new Stack();
  const servesHttp = context.webApplicationType !== "none" && context.definitions(Routes).length > 0;
  const streams = servesHttp && context.environment.bind("boot.lambda.streaming", boolean(false));
  const frontDoor = servesHttp && (streams ? addFunctionUrl(stack) : addHttpApi(stack));
  const notes = (context.definitions(EventHandler) as EventHandlerDefinition[]).flatMap(
    ({ name, handles, trigger, anonymous }) => {
      const [platform, kind] = handles.split(":") as [string, keyof LambdaTriggers];
      const left = platform === "lambda" && TRIGGERS[kind]?.(stack, trigger, name);
      return left && !anonymous ? printable(`Handler ${quote(name)} has no trigger here: it ${left}.`) : [];
    },
  );

  const properties = {
    CodeUri: ".",
    Handler: streams ? "index.streamingHandler" : "index.handler",
    Runtime: "nodejs24.x",
    MemorySize: 1024,
    Timeout: TIMEOUT,
    Environment: {
      Variables: { BOOT_PROFILES_ACTIVE: { "Fn::If": ["HasProfiles", ref("Profiles"), ref("AWS::NoValue")] } },
    },
    ...frontDoor,
    Policies: stack.policies.length ? stack.policies : undefined,
    Events: Object.keys(stack.events).length ? stack.events : undefined,
  };
  const template = {
    AWSTemplateFormatVersion: "2010-09-09",
    Transform: "AWS::Serverless-2016-10-31",
    Description: context.name,
    Parameters: {
      Profiles: {
        Type: "String",
        Default: context.environment.activeProfiles.join(","),
        Description: "The active profiles, separated by commas",
      },
      ...stack.parameters,
    },
    Conditions: { HasProfiles: { "Fn::Not": [{ "Fn::Equals": [ref("Profiles"), ""] }] } },
    Resources: { [FUNCTION]: { Type: "AWS::Serverless::Function", Properties: properties }, ...stack.resources },
    Outputs: { FunctionArn: { Description: "The function", Value: arnOf(FUNCTION) }, ...stack.outputs },
  };
  // CloudFormation reads YAML 1.1, where a bare `on` or date is not text, and takes no aliases.
  const document = new Document(template, { version: "1.1", aliasDuplicateObjects: false });
  const heading = "Written by edgeboot build, which replaces it. To change it, deploy a copy.";
  document.commentBefore = [heading, ...notes].map((line) => ` ${line}`).join("\n");
  return document.toString({ lineWidth: 0, directives: false });
}

function addHttpApi(stack: Stack): Properties {
  stack.events.Http = { Type: "HttpApi", Properties: {} };
  const url = "https://${ServerlessHttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/";
  stack.outputs.Url = { Description: "Where the routes are served", Value: sub(url) };
  return {};
}

/** An HTTP API cannot stream. */
function addFunctionUrl(stack: Stack): Properties {
  stack.outputs.Url = {
    Description: "Where the routes are served",
    Value: { "Fn::GetAtt": [`${FUNCTION}Url`, "FunctionUrl"] },
  };
  return { FunctionUrlConfig: { AuthType: "NONE", InvokeMode: "RESPONSE_STREAM" } };
}
