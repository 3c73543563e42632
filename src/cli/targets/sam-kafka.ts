import type { LambdaTriggers } from "../../../adapters/lambda/event-types.ts";
import { type Stack, smallest } from "./sam-stack.ts";
import { ref } from "./sam-values.ts";

export function addKafkaTrigger(stack: Stack, trigger: LambdaTriggers["kafka"]): string | undefined {
  const { topic, cluster, bootstrapServers, groupId, startingPosition = "LATEST", batchSize } = trigger;
  if (!topic) return "names no topic";
  if (!cluster && !bootstrapServers) return "names no Kafka cluster";
  const id = stack.logicalId("Kafka", topic, [topic, groupId]);

  // SAM refuses a self-managed cluster with no way in.
  const given = trigger.sourceAccess ?? [];
  const access = (cluster || given.length > 0 ? given : [{ type: "SASL_SCRAM_512_AUTH" }]).map(({ type, uri }) => ({
    Type: type,
    URI: uri ?? parameter(stack, "KafkaSecret", "String", "The ARN of the secret with Kafka's credentials"),
  }));
  const servers = (): unknown =>
    bootstrapServers?.length
      ? bootstrapServers
      : parameter(stack, "KafkaBootstrapServers", "CommaDelimitedList", "Kafka's brokers, as a:9092,b:9092");

  stack.events[id] = {
    Type: cluster ? "MSK" : "SelfManagedKafka",
    Properties: {
      ...(cluster ? { Stream: cluster } : { KafkaBootstrapServers: servers() }),
      Topics: [topic],
      // Lambda lets no two triggers share a group.
      ConsumerGroupId: groupId && stack.staged(groupId),
      StartingPosition: startingPosition,
      BatchSize: smallest(batchSize, stack.events[id]?.Properties.BatchSize),
      SourceAccessConfigurations: access.length > 0 ? access : undefined,
      // Lambda reads a list of Kafka's failures only in provisioned mode.
      ...(trigger.reportBatchItemFailures && {
        FunctionResponseTypes: ["ReportBatchItemFailures"],
        ProvisionedPollerConfig: { MinimumPollers: 1 },
      }),
    },
  };
  return undefined;
}

function parameter(stack: Stack, name: string, Type: string, Description: string): object {
  stack.parameters[name] = { Type, Description };
  return ref(name);
}
