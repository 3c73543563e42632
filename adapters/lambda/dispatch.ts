import { dispatchEvent } from "../../src/application/dispatch-event.ts";
import { EventHandler, type EventHandlerDefinition } from "../../src/application/platform-events.ts";
import type { Context } from "../../src/context/context.ts";
import type { LambdaContext, LambdaEvents } from "./event-types.ts";
import { addresseesOf } from "./schedule.ts";
import { FILTERS } from "./triggers.ts";

/** Where a batch has its invocation's context, by which the messaging starter ends it before the timeout. */
const LAMBDA_CONTEXT = Symbol.for("edgeboot.lambdaContext");

/** Gives an event that is no HTTP request to the beans that handle it. */
export async function dispatch(context: Context, event: unknown, lambdaContext?: LambdaContext): Promise<unknown> {
  const kind = isKafka(event) && !isLeftToInvoke(context, event) ? "kafka" : kindOf(event);
  if (kind === "sqs" || kind === "kafka") {
    Reflect.defineProperty(event as object, LAMBDA_CONTEXT, { value: lambdaContext, configurable: true });
  }
  const only = kind === "schedule" ? addresseesOf(context, event as LambdaEvents["schedule"]) : undefined;
  return dispatchEvent(context, kind, event, { only, combine });
}

/** An item of a batch has to come again if it failed in any handler. */
function combine(results: readonly unknown[]): unknown {
  const reports = results as readonly ({ batchItemFailures?: readonly { itemIdentifier: unknown }[] } | null)[];
  const failures = reports.flatMap((report) => report?.batchItemFailures ?? []);
  if (results.length < 2 || !failures.length) return results[0];
  // Kafka's identifiers are objects.
  const distinct = new Map(failures.map((failure) => [JSON.stringify(failure.itemIdentifier), failure]));
  return { batchItemFailures: [...distinct.values()] };
}

function isKafka(event: unknown): event is LambdaEvents["kafka"] {
  const { eventSource, records } = (event ?? {}) as Readonly<Record<string, unknown>>;
  return typeof eventSource === "string" && /^(aws:kafka|(aws:)?SelfManagedKafka)$/.test(eventSource) && !!records;
}

/** A handler of `invoke` may be there to read Kafka's events itself, and gets those that no other asks for. */
function isLeftToInvoke(context: Context, event: LambdaEvents["kafka"]): boolean {
  const handlers = context.definitions(EventHandler) as EventHandlerDefinition[];
  const isAskedFor = handlers.some(
    ({ handles, trigger }) => handles === "lambda:kafka" && FILTERS.kafka?.(trigger, event),
  );
  return !isAskedFor && handlers.some(({ handles }) => handles === "lambda:invoke");
}

function kindOf(event: unknown): keyof LambdaEvents {
  const { Records, source, "detail-type": detailType } = (event ?? {}) as Readonly<Record<string, unknown>>;
  if (typeof source === "string" && typeof detailType === "string") {
    return detailType === "Scheduled Event" && /^aws\.(events|scheduler)$/.test(source) ? "schedule" : "eventbridge";
  }
  const record = Array.isArray(Records) ? Records[0] : undefined;
  const service = /^aws:(sqs|sns|s3|dynamodb|kinesis)$/.exec(record?.eventSource ?? record?.EventSource)?.[1];
  return (service as keyof LambdaEvents | undefined) ?? "invoke";
}
