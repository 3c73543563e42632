import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { EventHandler, type EventHandlerDefinition } from "../../application/platform-events.ts";
import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { variableName } from "../../environment/names.ts";
import { healthChecks } from "../../starters/actuator/health-beans.ts";
import { CONSUMER } from "../../starters/messaging/consumer.ts";
import { kafkaKeyIn } from "../../starters/messaging/drivers/choice.ts";
import { kafkaTransport } from "../../starters/messaging/drivers/kafka/definitions.ts";
import { sqsHealth, sqsTransport } from "../../starters/messaging/drivers/sqs.ts";
import { regionOfQueue } from "../../starters/messaging/drivers/sqs-client.ts";
import { type Queue, queuesOf, settingsKeyOf, sqsNameOf, withoutFifo } from "../../starters/messaging/queues.ts";
import { SENDER } from "../../starters/messaging/sender.ts";
import { FUNCTION, LONGEST_RETENTION, type Stack, smallest } from "./sam-stack.ts";
import { arnOf, isArn, joined, lastPart, localArn, partOf, ref, type Value } from "./sam-values.ts";

const LONGEST_NAME = 80;

export const REPORTS_FAILURES = { FunctionResponseTypes: ["ReportBatchItemFailures"] };

/** Finds each queue of the senders and consumers, and allows the calls that they make. It comes before the triggers. */
export function addMessaging(stack: Stack, context: Context): void {
  const { environment } = context;
  const consumed = queuesOf(CONSUMER, context, environment);
  const sentTo = context.definitions(sqsTransport).length > 0 ? queuesOf(SENDER, context, environment) : [];
  const isProbed = [sqsHealth, healthChecks].every((definition) => context.definitions(definition).length > 0);
  const triggered = (context.definitions(EventHandler) as EventHandlerDefinition[]).flatMap(({ handles, trigger }) =>
    handles === "lambda:sqs" ? [trigger.queue] : [],
  );

  if (consumed.length > 0 && context.definitions(kafkaTransport).length > 0) warnOfChanceKafka(stack, context);
  for (const queue of new Map([...consumed, ...sentTo].map((one) => [one.id, one])).values()) {
    const [isConsumed, isSentTo] = [consumed, sentTo].map((all) => all.some(({ id }) => id === queue.id));
    const name = sqsNameOf(consumed.find(({ id }) => id === queue.id) ?? queue);
    const ofTrigger = [name, `${name}.fifo`].find((candidate) => triggered.includes(candidate));
    // A consumer of Kafka's topic.
    if (!isSentTo && !ofTrigger) continue;

    const existing = arnFromUrl(stack, queue);
    if (existing && ofTrigger) warnOfDeletion(stack, queue);
    if (isConsumed || existing) stack.consumedQueues.set(name, existing);
    const calls = [...(isSentTo ? ["sqs:SendMessage"] : []), ...(isProbed ? ["sqs:GetQueueAttributes"] : [])];
    if (calls.length === 0) continue;
    if (existing) stack.allow(calls, existing);
    else stack.allow([...calls, "sqs:GetQueueUrl"], ...arnsByName(stack, queue, ofTrigger));
  }
}

/** Spring's key may have come with a service's file, into a stack whose consumers read SQS. */
function warnOfChanceKafka(stack: Stack, { environment }: Context): void {
  const key = kafkaKeyIn(environment);
  if (!key?.startsWith("boot.kafka.") || environment.mentions("boot.messaging.type")) return;
  stack.warnings.push(
    `${key} chooses Kafka, so the template has no queue for the consumers. If this stack has created one, CloudFormation deletes it with its messages. Set boot.messaging.type to kafka or sqs, to say which is meant.`,
  );
}

/** The user alone knows whether the queue at a URL is one that an earlier template of this stack created. */
function warnOfDeletion(stack: Stack, { id }: Queue): void {
  const key = settingsKeyOf(id);
  const isOfOwnTemplate = stack.property(`${key}.url`).some((part) => typeof part !== "string");
  if (isOfOwnTemplate || stack.settings.externalQueues.map(withoutFifo).includes(id)) return;
  stack.warnings.push(
    `${key}.url is set, so the template does not create that queue. If this stack has created it, CloudFormation deletes it with its messages: set ${key}.name in place of the URL. If not, add ${id} to boot.lambda.external-queues.`,
  );
}

/** Not an event of SAM's, which would allow reading every queue. It has the id that SAM gives an event's mapping. */
export function addQueueTrigger(stack: Stack, { queue, batchSize }: LambdaTriggers["sqs"]): string | undefined {
  if (!queue) return "names no queue";
  const id = FUNCTION + stack.logicalId("Sqs", lastPart(queue), queue);
  const EventSourceArn = isArn(queue) ? queue : (stack.consumedQueues.get(queue) ?? arnOf(addQueue(stack, queue)));
  const earlier = stack.resources[id];
  if (!earlier) stack.allow(["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"], EventSourceArn);
  const wanted = smallest(batchSize, earlier?.Properties.BatchSize);
  // SQS gives more than ten at a time only if it may wait for them, and a FIFO queue never does.
  const BatchSize = wanted && queue.endsWith(".fifo") ? Math.min(wanted, 10) : wanted;
  const window = (BatchSize ?? 0) > 10 && { MaximumBatchingWindowInSeconds: 1 };
  stack.resources[id] = {
    Type: "AWS::Lambda::EventSourceMapping",
    Properties: { FunctionName: stack.invoked, EventSourceArn, BatchSize, ...window, ...REPORTS_FAILURES },
  };
  return undefined;
}

/** With a dead-letter queue, so that a message which always fails is neither retried for days nor lost. */
function addQueue(stack: Stack, name: string): string {
  const id = stack.logicalId("Queue", name);
  const FifoQueue = name.endsWith(".fifo") || undefined;
  const deadLetters = stack.resource(stack.logicalId("DeadLetters", name), "AWS::SQS::Queue", {
    FifoQueue,
    MessageRetentionPeriod: LONGEST_RETENTION,
  });
  const properties = {
    QueueName: stack.staged(name, LONGEST_NAME),
    FifoQueue,
    // AWS advises six times the function's timeout.
    VisibilityTimeout: 6 * stack.settings.timeout,
    RedrivePolicy: { deadLetterTargetArn: arnOf(deadLetters), maxReceiveCount: 5 },
  };
  // Beside a plain handler, whatever sends to it is code that the build cannot see.
  const allowSending = (): void => {
    if (stack.consumedQueues.has(name)) return;
    stack.allow(["sqs:SendMessage", "sqs:GetQueueUrl", "sqs:GetQueueAttributes"], arnOf(id));
  };
  return stack.resource(id, "AWS::SQS::Queue", properties, allowSending);
}

/** Of a queue that the function looks up by its name. `created` is that of the stack's own queue, if it has one. */
function arnsByName(stack: Stack, { id, name }: Queue, created: string | undefined): Value[] {
  const nameKey = `${settingsKeyOf(id)}.name`;
  const configured = stack.property(nameKey);
  // Another stack's queue that the configuration names is meant as it is written.
  const parts = !created && configured.length > 0 ? configured : [stack.staged(created ?? name, LONGEST_NAME)];
  if (stack.settings.stage && parts !== configured) stack.name(id, variableName(nameKey), joined(...parts));
  if (created) return [arnOf(addQueue(stack, created))];
  const endings = name === withoutFifo(name) ? ["", ".fifo"] : [""];
  return endings.map((ending) => localArn("sqs", configuredRegion(stack) ?? "*", ...parts, ending));
}

/** It is empty if none is set, and unknown if it refers to a variable that the template does not set. */
function configuredRegion(stack: Stack): Value | undefined {
  try {
    return joined(...stack.property("boot.messaging.sqs.region"));
  } catch (error) {
    if (!(error instanceof BootError && error.facts.placeholder)) throw error;
    return /^AWS_(DEFAULT_)?REGION$/.test(variableName(String(error.facts.placeholder)))
      ? ref("AWS::Region")
      : undefined;
  }
}

function arnFromUrl(stack: Stack, queue: Queue): Value | undefined {
  const key = `${settingsKeyOf(queue.id)}.url`;
  const url = joined(...stack.property(key));
  if (url === "") return undefined;
  const arn = (region: Value, account: Value, name: Value): Value =>
    joined("arn:", ref("AWS::Partition"), ":sqs:", region, ":", account, ":", name);
  if (typeof url !== "string" || stack.privateValues.areIn(url)) {
    return arn(partOf(url, ".", 1), partOf(url, "/", 3), partOf(url, "/", 4));
  }
  const [, account, name] = /\/(\d{12})\/([^/]+)\/?$/.exec(queue.url?.pathname ?? "") ?? [];
  if (!account || !name) {
    // An emulator's, most likely, which a variable replaces on AWS.
    stack.warnings.push(
      `${key} does not end with an account's number and a name, so the template goes by the queue's name.`,
    );
    return undefined;
  }
  return arn(regionOfQueue(queue.url) ?? (configuredRegion(stack) || ref("AWS::Region")), account, name);
}
