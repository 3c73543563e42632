import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { tickFor } from "../../../adapters/lambda/schedule.ts";
import { addBucketTrigger } from "./sam-buckets.ts";
import { failedEvents, keepFailedInvocations, onFailure } from "./sam-failures.ts";
import { addKafkaTrigger } from "./sam-kafka.ts";
import { addQueueTrigger, REPORTS_FAILURES } from "./sam-queues.ts";
import { type Stack, smallest } from "./sam-stack.ts";
import { isArn, lastPart, partOf, ref } from "./sam-values.ts";

/** Returns what is left to the user, if the template cannot hold the trigger. */
type AddTrigger<Trigger> = (stack: Stack, trigger: Trigger, handler: string) => string | undefined;

/** Handlers of one source share an event, since two would split a queue between them or deliver everything twice. */
export const TRIGGERS: { [Kind in keyof LambdaTriggers]: AddTrigger<LambdaTriggers[Kind]> } = {
  sqs: addQueueTrigger,

  sns(stack, { topic }) {
    if (!topic) return "names no topic";
    const Topic = isArn(topic)
      ? topic
      : ref(stack.resource(stack.logicalId("Topic", topic), "AWS::SNS::Topic", { TopicName: stack.staged(topic) }));
    // The build does not know the stack's region, so it cannot tell whether this is another.
    const Region = (isArn(topic) && topic.split(":")[3]) || undefined;
    stack.events[stack.logicalId("Sns", lastPart(topic), topic)] = { Type: "SNS", Properties: { Topic, Region } };
    keepFailedInvocations(stack);
  },

  s3: addBucketTrigger,
  dynamodb: fromStream("DynamoDB"),
  kinesis: fromStream("Kinesis"),
  kafka: addKafkaTrigger,

  eventbridge(stack, { source, detailType, bus }) {
    if (!source && !detailType) return "names no source or detail type";
    const id = stack.logicalId("Rule", lastPart(bus ?? "default"), bus ?? "default");
    const earlier = stack.events[id]?.Properties.Pattern as { $or?: object[] } | undefined;
    const own = { source: source && [source], "detail-type": detailType && [detailType] };
    const Pattern = earlier ? { $or: [...(earlier.$or ?? [earlier]), own] } : own;
    stack.events[id] = { Type: "EventBridgeRule", Properties: { EventBusName: bus, Pattern } };
    keepFailedInvocations(stack);
  },

  schedule(stack, { schedule, timeZone, rule }, handler) {
    keepFailedInvocations(stack);
    if (rule) return `is left to the rule ${rule}`;
    if (!schedule) return "names no schedule";
    stack.events[stack.logicalId("Schedule", handler)] = {
      Type: "ScheduleV2",
      Properties: {
        // SAM's default is the same in every stack, and a schedule's name has to be unique in its region.
        Name: { "Fn::Join": ["-", [stack.logicalId("", handler), STACK_DIGEST]] },
        ScheduleExpression: schedule,
        ScheduleExpressionTimezone: timeZone,
        Input: JSON.stringify(tickFor(handler)),
        // For a tick that never reaches the function.
        DeadLetterConfig: { Arn: failedEvents(stack) },
      },
    };
  },

  invoke: () => undefined,
};

/** The first group of the UUID that ends the stack's id. */
const STACK_DIGEST = partOf(partOf(ref("AWS::StackId"), "/", 2), "-", 0);

function fromStream(Type: string): AddTrigger<LambdaTriggers["kinesis"]> {
  return (stack, { stream, batchSize }) => {
    if (!stream) return "names no stream";
    const id = stack.logicalId(Type, lastPart(stream), stream);
    const BatchSize = smallest(batchSize, stack.events[id]?.Properties.BatchSize);
    const Properties = {
      Stream: stream,
      StartingPosition: "TRIM_HORIZON",
      BatchSize,
      ...REPORTS_FAILURES,
      // Without these, a record that always fails holds up its shard until it expires.
      MaximumRetryAttempts: stack.settings.streamRetries,
      BisectBatchOnFunctionError: true,
      DestinationConfig: onFailure(stack),
    };
    stack.events[id] = { Type, Properties };
  };
}
