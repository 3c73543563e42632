import { dispatchEvent } from "../../src/application/dispatch-event.ts";
import type { Context } from "../../src/context/context.ts";
import type { LambdaEvents } from "./event-types.ts";
import { addresseesOf } from "./schedule.ts";

/** Gives an event that is no HTTP request to the beans that handle it. */
export async function dispatch(context: Context, event: unknown): Promise<unknown> {
  const kind = kindOf(event);
  const only = kind === "schedule" ? addresseesOf(context, event as LambdaEvents["schedule"]) : undefined;
  return dispatchEvent(context, kind, event, { only, combine });
}

/** An item of a batch has to come again if it failed in any handler. */
function combine(results: readonly unknown[]): unknown {
  const reports = results as readonly ({ batchItemFailures?: readonly { itemIdentifier: string }[] } | null)[];
  const failures = reports.flatMap((report) => report?.batchItemFailures ?? []);
  if (results.length < 2 || !failures.length) return results[0];
  return { batchItemFailures: [...new Map(failures.map((failure) => [failure.itemIdentifier, failure])).values()] };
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
