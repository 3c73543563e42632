import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { tickFor } from "../../../adapters/lambda/schedule.ts";
import { addBucketTrigger } from "./sam-buckets.ts";
import { addKafkaTrigger } from "./sam-kafka.ts";
import { arnOf, isArn, lastPart, logicalId, ref, type Stack, smallest } from "./sam-stack.ts";

/** In seconds. API Gateway gives up after 29 or 30. */
export const TIMEOUT = 30;

const REPORTS_FAILURES = { FunctionResponseTypes: ["ReportBatchItemFailures"] };

/** Returns what is left to the user, if the template cannot hold the trigger. */
type AddTrigger<Trigger> = (stack: Stack, trigger: Trigger, handler: string) => string | undefined;

/** Handlers of one source share an event, since two would split a queue between them or deliver everything twice. */
export const TRIGGERS: { [Kind in keyof LambdaTriggers]: AddTrigger<LambdaTriggers[Kind]> } = {
  sqs(stack, { queue, batchSize }) {
    if (!queue) return "names no queue";
    const id = logicalId("Sqs", lastPart(queue), queue);
    const Queue = isArn(queue) ? queue : arnOf(addQueue(stack, queue));
    const wanted = smallest(batchSize, stack.events[id]?.Properties.BatchSize);
    // SQS gives more than ten at a time only if it may wait for them, and a FIFO queue never does.
    const BatchSize = wanted && queue.endsWith(".fifo") ? Math.min(wanted, 10) : wanted;
    const window = (BatchSize ?? 0) > 10 && { MaximumBatchingWindowInSeconds: 1 };
    stack.events[id] = { Type: "SQS", Properties: { Queue, BatchSize, ...window, ...REPORTS_FAILURES } };
  },

  sns(stack, { topic }) {
    if (!topic) return "names no topic";
    const Topic = isArn(topic)
      ? topic
      : ref(stack.resource(logicalId("Topic", topic), "AWS::SNS::Topic", { TopicName: topic }));
    stack.events[logicalId("Sns", lastPart(topic), topic)] = { Type: "SNS", Properties: { Topic } };
  },

  s3: addBucketTrigger,
  dynamodb: fromStream("DynamoDB"),
  kinesis: fromStream("Kinesis"),
  kafka: addKafkaTrigger,

  eventbridge(stack, { source, detailType, bus }) {
    if (!source && !detailType) return "names no source or detail type";
    const id = logicalId("Rule", lastPart(bus ?? "default"), bus ?? "default");
    const earlier = stack.events[id]?.Properties.Pattern as { $or?: object[] } | undefined;
    const own = { source: source && [source], "detail-type": detailType && [detailType] };
    const Pattern = earlier ? { $or: [...(earlier.$or ?? [earlier]), own] } : own;
    stack.events[id] = { Type: "EventBridgeRule", Properties: { EventBusName: bus, Pattern } };
  },

  schedule(stack, { schedule, timeZone, rule }, handler) {
    if (rule) return `is left to the rule ${rule}`;
    if (!schedule) return "names no schedule";
    stack.events[logicalId("Schedule", handler)] = {
      Type: "ScheduleV2",
      Properties: {
        // SAM's default is the same in every stack, and a schedule's name has to be unique in its region.
        Name: { "Fn::Join": ["-", [logicalId("", handler), STACK_DIGEST]] },
        ScheduleExpression: schedule,
        ScheduleExpressionTimezone: timeZone,
        Input: JSON.stringify(tickFor(handler)),
      },
    };
  },

  invoke: () => undefined,
};

/** The first group of the UUID that ends the stack's id. */
const STACK_DIGEST = {
  "Fn::Select": [0, { "Fn::Split": ["-", { "Fn::Select": [2, { "Fn::Split": ["/", ref("AWS::StackId")] }] }] }],
};

function fromStream(Type: string): AddTrigger<LambdaTriggers["kinesis"]> {
  return (stack, { stream, batchSize }) => {
    if (!stream) return "names no stream";
    const id = logicalId(Type, lastPart(stream), stream);
    const BatchSize = smallest(batchSize, stack.events[id]?.Properties.BatchSize);
    const Properties = { Stream: stream, StartingPosition: "TRIM_HORIZON", BatchSize, ...REPORTS_FAILURES };
    stack.events[id] = { Type, Properties };
  };
}

/** With a dead-letter queue, so that a message which always fails is neither retried for days nor lost. */
function addQueue(stack: Stack, name: string): string {
  const id = logicalId("Queue", name);
  const FifoQueue = name.endsWith(".fifo") || undefined;
  const deadLetters = stack.resource(logicalId("DeadLetters", name), "AWS::SQS::Queue", {
    FifoQueue,
    MessageRetentionPeriod: 14 * 86_400,
  });
  const properties = {
    QueueName: name,
    FifoQueue,
    // AWS advises six times the function's timeout.
    VisibilityTimeout: 6 * TIMEOUT,
    RedrivePolicy: { deadLetterTargetArn: arnOf(deadLetters), maxReceiveCount: 5 },
  };
  const Action = ["sqs:SendMessage", "sqs:GetQueueUrl", "sqs:GetQueueAttributes"];
  const allowSending = () => stack.policies.push({ Statement: [{ Effect: "Allow", Action, Resource: arnOf(id) }] });
  return stack.resource(id, "AWS::SQS::Queue", properties, allowSending);
}
