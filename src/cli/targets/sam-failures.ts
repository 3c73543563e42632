import { LONGEST_RETENTION, type Stack } from "./sam-stack.ts";
import { arnOf, ref } from "./sam-values.ts";

const FAILED_EVENTS = "FailedEvents";

/** The ARN of the one queue for what Lambda or Scheduler has given up on. */
export function failedEvents(stack: Stack): object {
  stack.outputs[FAILED_EVENTS] = { Description: "The queue that keeps events which failed", Value: ref(FAILED_EVENTS) };
  return arnOf(stack.resource(FAILED_EVENTS, "AWS::SQS::Queue", { MessageRetentionPeriod: LONGEST_RETENTION }));
}

/** From its `Type`, SAM allows the function to send there. */
export function onFailure(stack: Stack): object {
  return { OnFailure: { Type: "SQS", Destination: failedEvents(stack) } };
}

/** A schedule, a rule, a topic or a bucket does not wait for the result. Lambda tries twice more, and would then drop it. */
export function keepFailedInvocations(stack: Stack): void {
  stack.function.EventInvokeConfig = { DestinationConfig: onFailure(stack) };
}
