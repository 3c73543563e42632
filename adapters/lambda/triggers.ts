import { bootError } from "../../src/diagnostics/boot-error.ts";
import { quote } from "../../src/diagnostics/text.ts";
import type { LambdaEvents, LambdaTriggers } from "./event-types.ts";

type Filters = { [Kind in keyof LambdaEvents]?: (trigger: LambdaTriggers[Kind], event: LambdaEvents[Kind]) => boolean };

/** The template sets it to what it has added to the names of its queues, topics and buckets. */
export const STAGE_VARIABLE = "BOOT_LAMBDA_STAGE";

export const DEFAULT_S3_EVENTS = ["ObjectCreated:*"];

const OPTIONS: { readonly [Kind in keyof LambdaTriggers]: readonly (keyof LambdaTriggers[Kind])[] } = {
  sqs: ["queue", "batchSize"],
  sns: ["topic"],
  s3: ["bucket", "events", "prefix", "suffix"],
  dynamodb: ["stream", "batchSize"],
  kinesis: ["stream", "batchSize"],
  kafka: [
    "topic",
    "cluster",
    "bootstrapServers",
    "groupId",
    "startingPosition",
    "batchSize",
    "sourceAccess",
    "reportBatchItemFailures",
  ],
  eventbridge: ["source", "detailType", "bus"],
  schedule: ["schedule", "timeZone", "rule"],
  invoke: [],
};

/** A misspelt filter would let every event through, and a wrong expression would only fail the deploy. */
export function checkTrigger(name: string, on: keyof LambdaTriggers, trigger: Readonly<Record<string, unknown>>): void {
  const invalid = (what: string, action: string): Error =>
    bootError("EB_DEFINITION_INVALID", `Handler ${quote(name)} has ${what}.`, action);
  if (!Object.hasOwn(OPTIONS, on))
    throw invalid(`on: ${quote(String(on))}`, `Use one of ${Object.keys(OPTIONS).join(", ")}.`);
  const known: readonly string[] = OPTIONS[on];
  const unknown = Object.keys(trigger).find((option) => !known.includes(option));
  if (unknown) {
    throw invalid(`the option ${unknown}, which ${on} events do not take`, `They take ${known.join(", ") || "none"}.`);
  }
  const { schedule } = trigger;
  if (schedule !== undefined && !/^(?:(?:rate|at)\(.+\)|cron\((?:\S+ +){5}\S+\))$/.test(String(schedule))) {
    throw invalid(
      `the schedule ${quote(String(schedule))}, which EventBridge does not read`,
      "Write it as rate(5 minutes), or with six fields as cron(0 4 ? * SUN *).",
    );
  }
}

const fromStream: Filters["dynamodb"] & Filters["kinesis"] = ({ stream }, { Records }) =>
  // A Kinesis consumer's ARN continues that of its stream.
  !stream || Records.some(({ eventSourceARN }) => `${eventSourceARN}/`.startsWith(`${stream}/`));

/** Whether an event is one that a trigger asks for. Ticks are matched in `schedule.ts`, which needs all handlers. */
export const FILTERS: Filters = {
  sqs: ({ queue }, { Records }) =>
    Records.some(({ eventSourceARN: arn }) => isNamed(arn, queue) || isNamed(arn, `${queue}.fifo`)),
  sns: ({ topic }, { Records }) => Records.some(({ Sns }) => isNamed(Sns.TopicArn, topic)),
  s3: ({ bucket, events = bucket ? DEFAULT_S3_EVENTS : ["*"], prefix = "", suffix = "" }, { Records }) =>
    Records.some(({ eventName, s3 }) => {
      const key = new URLSearchParams(`key=${s3.object.key}`).get("key") ?? "";
      const isWanted = (name: string): boolean =>
        name.endsWith("*") ? eventName.startsWith(name.slice(0, -1)) : eventName === name;
      return (
        (!bucket || bucket === s3.bucket.name || staged(bucket) === s3.bucket.name || bucket === s3.bucket.arn) &&
        events.some((name) => isWanted(name.replace(/^s3:/, ""))) &&
        key.startsWith(prefix) &&
        key.endsWith(suffix)
      );
    }),
  dynamodb: fromStream,
  kinesis: fromStream,
  kafka: ({ topic }, { records }) => !topic || Object.values(records).some(([first]) => first?.topic === topic),
  eventbridge: ({ source, detailType }, event) =>
    (!source || event.source === source) && (!detailType || event["detail-type"] === detailType),
};

function isNamed(arn: string, nameOrArn: string | undefined): boolean {
  return !nameOrArn || arn === nameOrArn || arn.endsWith(`:${nameOrArn}`) || arn.endsWith(`:${staged(nameOrArn)}`);
}

export function staged(name: string, stage = process.env[STAGE_VARIABLE]): string {
  return stage ? name.replace(/(\.fifo)?$/, (ending) => `-${stage}${ending}`) : name;
}
