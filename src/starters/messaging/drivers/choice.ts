import { type Condition, type ConditionContext, condition, type Environment } from "../../../index.ts";
import { CONSUMER } from "../consumer.ts";
import { queuesOf } from "../queues.ts";
import { SENDER } from "../sender.ts";
import { typeSetting } from "../settings.ts";

type Transport = "sqs" | "kafka" | "memory";

const KAFKA_KEYS = [
  "boot.kafka.bootstrap-servers",
  "boot.kafka.consumer.bootstrap-servers",
  "boot.kafka.producer.bootstrap-servers",
  "boot.messaging.kafka.cluster-arn",
];

/** Matches if this is the transport that the configuration points to, on Lambda or a server. */
export function onTransport(wanted: Transport): Condition {
  return condition("onMessagingType", {
    inputs: [wanted, SENDER, CONSUMER],
    evaluate(context) {
      const [chosen, reason] = chooseTransport(context);
      return { matched: chosen === wanted, reason };
    },
  });
}

/** The key that says where Kafka is, if one does. */
export function kafkaKeyIn(environment: Environment): string | undefined {
  return KAFKA_KEYS.find((key) => {
    try {
      // A list in YAML has keys of its own.
      return (environment.get(key) ?? environment.get(`${key}[0]`))?.trim();
    } catch {
      // It refers to a variable that is not set here, as in a build. Binding it reports that.
      return true;
    }
  });
}

function chooseTransport(context: ConditionContext): [Transport, string] {
  const { environment, platform } = context;
  const isFunction = platform.name === "lambda";
  const configured = environment.bind("boot.messaging.type", typeSetting);
  if (configured && !(isFunction && configured === "memory"))
    return [configured, `boot.messaging.type is ${configured}`];
  const kafkaKey = kafkaKeyIn(environment);
  // A server bundle can run there too, as a web function or in a container.
  const isOnLambda = isFunction || !!platform.env.AWS_LAMBDA_FUNCTION_NAME;
  if (isOnLambda && !kafkaKey) return ["sqs", "a queue in Lambda's memory would vanish"];
  // SQS comes first, since Kafka's keys may have come with a Spring service's file.
  const sqsKey = ["boot.messaging.sqs.endpoint", "boot.messaging.sqs.region"].find((name) => environment.get(name));
  if (sqsKey) return ["sqs", `${sqsKey} is set`];
  const queue = [SENDER, CONSUMER].flatMap((role) => queuesOf(role, context, environment)).find(({ url }) => url);
  if (queue) return ["sqs", `the queue "${queue.id}" has a URL`];
  return kafkaKey ? ["kafka", `${kafkaKey} is set`] : ["memory", "nothing of SQS or Kafka is configured"];
}
