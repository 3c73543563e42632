import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { DEFAULT_S3_EVENTS } from "../../../adapters/lambda/triggers.ts";
import { keepFailedInvocations } from "./sam-failures.ts";
import { FUNCTION, type Stack } from "./sam-stack.ts";
import { isArn, lastPart, partOf, ref } from "./sam-values.ts";

export const LONGEST_BUCKET_NAME = 63;

interface Notification {
  readonly events: readonly string[];
  readonly prefix: string;
  readonly suffix: string;
}

/** Those of each bucket so far, by its resource. */
const notifications = new WeakMap<object, readonly Notification[]>();

export function addBucketTrigger(stack: Stack, trigger: LambdaTriggers["s3"]): string | undefined {
  const { bucket, events = DEFAULT_S3_EVENTS, prefix = "", suffix = "" } = trigger;
  if (!bucket) return "names no bucket";
  keepFailedInvocations(stack);
  const inArn = stack.privateValues.areIn(bucket) ? partOf(bucket, ":", 5) : lastPart(bucket);
  const BucketName = isArn(bucket) ? inArn : stack.staged(bucket, LONGEST_BUCKET_NAME);
  // By name, since a reference would make the bucket and the function depend on each other.
  const allowReading = () => stack.policies.push({ S3ReadPolicy: { BucketName } });
  if (isArn(bucket)) {
    const permission = {
      Action: "lambda:InvokeFunction",
      FunctionName: ref(FUNCTION),
      Principal: "s3.amazonaws.com",
      SourceArn: bucket,
      SourceAccount: ref("AWS::AccountId"),
    };
    const identity = stack.privateValues.areIn(bucket) ? bucket : lastPart(bucket);
    stack.resource(stack.logicalId("Permission", identity), "AWS::Lambda::Permission", permission, allowReading);
    return `needs a notification on ${bucket}, which CloudFormation cannot add to a bucket of another stack`;
  }

  const id = stack.resource(stack.logicalId("Bucket", bucket), "AWS::S3::Bucket", { BucketName }, allowReading);
  const resource = stack.resources[id] as object;
  const idOf = (notification: Notification): string => stack.logicalId("S3", bucket, [bucket, notification]);
  const earlier = notifications.get(resource) ?? [];
  const all = add(earlier, { events: events.map((name) => name.replace(/^(s3:)?/, "s3:")), prefix, suffix });
  notifications.set(resource, all);
  for (const notification of earlier) delete stack.events[idOf(notification)];
  for (const notification of all) {
    const { events: Events, ...filters } = notification;
    const Rules = Object.entries(filters).flatMap(([Name, Value]) => (Value ? { Name, Value } : []));
    const Filter = Rules.length ? { S3Key: { Rules } } : undefined;
    stack.events[idOf(notification)] = { Type: "S3", Properties: { Bucket: ref(id), Events, Filter } };
  }
  return undefined;
}

/** S3 refuses two notifications that one event could match, so those become one that covers both. */
function add(all: readonly Notification[], added: Notification): Notification[] {
  const other = all.find((candidate) => overlap(candidate, added));
  if (!other) return [...all, added];
  const events = [...new Set([...other.events, ...added.events])];
  const merged = {
    events: events.filter((name) => !events.some((wider) => wider !== name && covers(wider, name))),
    prefix: shorter(other.prefix, added.prefix),
    suffix: shorter(other.suffix, added.suffix),
  };
  return add(all.toSpliced(all.indexOf(other), 1), merged);
}

function overlap(a: Notification, b: Notification): boolean {
  return (
    (a.prefix.startsWith(b.prefix) || b.prefix.startsWith(a.prefix)) &&
    (a.suffix.endsWith(b.suffix) || b.suffix.endsWith(a.suffix)) &&
    a.events.some((one) => b.events.some((other) => covers(one, other) || covers(other, one)))
  );
}

function covers(pattern: string, name: string): boolean {
  return pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

function shorter(a: string, b: string): string {
  return a.length < b.length ? a : b;
}
