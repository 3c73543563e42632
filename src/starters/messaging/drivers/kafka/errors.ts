import { BootError } from "../../../../index.ts";

/** `needs` names what is absent and may yet be there at run time, so that `edgeboot check` only lists it. */
export function misconfigured(description: string, action: string, needs?: string): BootError {
  return new BootError({ code: "EB_KAFKA_CONFIG_INVALID", description, action, facts: { needs } });
}

/** `activity` is a sentence's subject, such as `Sending to "orders"`. */
export function kafkaFailed(activity: string, cause: unknown): BootError {
  if (cause instanceof BootError) return cause;
  const description = `${activity} failed: ${reasonOf(cause).replace(/\.$/, "")}.`;
  const action = "Check boot.kafka.bootstrap-servers, that the topic exists, and that this client may use it.";
  return new BootError({ code: "EB_KAFKA_FAILED", description, action }, { cause });
}

/** The client wraps an error once for each layer and retry, and only the innermost says what happened. */
function reasonOf(error: unknown): string {
  const { errors, cause, message } = (error ?? {}) as Partial<AggregateError>;
  const inner = errors?.at(-1) ?? cause;
  return inner ? reasonOf(inner) : message || String(error);
}
