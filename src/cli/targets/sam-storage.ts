import type { Context } from "../../context/context.ts";
import { s3BucketsOf } from "../check/storage.ts";
import { LONGEST_BUCKET_NAME } from "./sam-buckets.ts";
import type { Resource, Stack } from "./sam-stack.ts";
import { arnOf, joined, ref, type Value } from "./sam-values.ts";

const OBJECT_ACTIONS = ["s3:GetObject", "s3:PutObject", "s3:DeleteObject", "s3:AbortMultipartUpload"];

/** Users' files outlive a stack, and a bucket that the code no longer names. */
const RETAINED = { DeletionPolicy: "RetainExceptOnCreate", UpdateReplacePolicy: "Retain" };

/** A sandbox that is ended in the middle of an upload cannot remove its parts. */
const LifecycleConfiguration = {
  Rules: [{ Status: "Enabled", AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 } }],
};

/** The buckets that beans inject, and the right to use them. It comes after the triggers, which may have made one. */
export function addStorage(stack: Stack, context: Context): void {
  for (const { id, nameKey, nameVariable, endpoint, hasOwnKeys } of s3BucketsOf(context)) {
    if (endpoint || hasOwnKeys) continue;
    const configured = stack.property(nameKey);
    const name = joined(...configured) || id;
    const ofTrigger = typeof name === "string" && stack.logicalId("Bucket", name);

    if (ofTrigger && stack.resources[ofTrigger]) {
      // By name, since a reference would make the bucket and the function depend on each other.
      const staged = stack.staged(name, LONGEST_BUCKET_NAME);
      keepFiles(stack, ofTrigger);
      stack.name(id, nameVariable, staged);
      allowByName(stack, [staged]);
    } else if (configured.length > 0) {
      allowByName(stack, configured);
    } else {
      // Names are unique among all accounts, so CloudFormation chooses one.
      const created = stack.resource(stack.logicalId("Storage", id), "AWS::S3::Bucket", {});
      keepFiles(stack, created);
      stack.name(id, nameVariable, ref(created));
      stack.outputs[created] = { Description: `The bucket ${id}`, Value: ref(created) };
      allow(stack, arnOf(created), joined(arnOf(created), "/*"));
    }
  }
}

function keepFiles({ resources }: Stack, id: string): void {
  const { Type, Properties } = resources[id] as Resource;
  resources[id] = { Type, ...RETAINED, Properties: { ...Properties, LifecycleConfiguration } };
}

function allowByName(stack: Stack, name: readonly Value[]): void {
  const arn = ["arn:", ref("AWS::Partition"), ":s3:::", ...name];
  allow(stack, joined(...arn), joined(...arn, "/*"));
}

/** Without the right to list, S3 answers 403 for a key that is missing. */
function allow(stack: Stack, bucket: Value, objects: Value): void {
  stack.allow(["s3:ListBucket"], bucket);
  stack.allow(OBJECT_ACTIONS, objects);
}
