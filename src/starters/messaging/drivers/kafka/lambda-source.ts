import { type Environment, type Setting, setting } from "../../../../index.ts";
import { type Queue, withoutFifo } from "../../queues.ts";
import { kafkaDeliverySetting } from "../../settings.ts";

/** Where a trigger finds a topic, and as whom it reads. These are options of `lambdaHandler`. */
export interface KafkaSource {
  readonly cluster: string | undefined;
  readonly bootstrapServers: readonly string[] | undefined;
  readonly groupId: string | undefined;
  readonly startingPosition: "TRIM_HORIZON" | "LATEST";
  readonly sourceAccess: readonly { readonly type: string; readonly uri?: string }[];
  readonly reportBatchItemFailures: boolean;
}

const SECRET_TYPES: Readonly<Record<string, string>> = { PLAIN: "BASIC_AUTH", "SCRAM-SHA-256": "SASL_SCRAM_256_AUTH" };

/** `topics` is how many the function consumes. */
export function sourceOf(queue: Queue, topics: number, environment: Environment): KafkaSource {
  const read = <T>(key: string, kind: Setting<T>): T | undefined => {
    try {
      return environment.bind(`boot.kafka.${key}`, setting.optional(kind));
    } catch {
      // It refers to a variable that the build lacks. A wrong value is reported when the settings are bound.
      return undefined;
    }
  };
  const text = (key: string): string | undefined => read(key, setting.string())?.trim();
  const servers = (key: string): string[] | undefined => read(key, setting.list(setting.string()));

  const { clusterArn, sourceAccess, reportBatchItemFailures } = environment.bind(
    "boot.messaging.kafka",
    kafkaDeliverySetting,
  );
  const group = text("consumer.group-id");
  const mechanism = text("consumer.properties.sasl.mechanism") ?? text("properties.sasl.mechanism") ?? "";
  const secret = { type: SECRET_TYPES[mechanism.toUpperCase()] ?? "SASL_SCRAM_512_AUTH" };
  const addresses = servers("consumer.bootstrap-servers") ?? servers("bootstrap-servers") ?? [];
  return {
    cluster: clusterArn,
    bootstrapServers: clusterArn ? undefined : addresses.map((address) => address.replace(/^\w+:\/\//, "")),
    // A trigger reads one topic, and Lambda lets no two triggers share a group.
    groupId: queue.groupId || (group && topics > 1 ? `${group}-${withoutFifo(queue.name)}` : group),
    startingPosition: text("consumer.auto-offset-reset")?.toLowerCase() === "earliest" ? "TRIM_HORIZON" : "LATEST",
    sourceAccess: sourceAccess.length > 0 || clusterArn ? sourceAccess : [secret],
    reportBatchItemFailures,
  };
}
