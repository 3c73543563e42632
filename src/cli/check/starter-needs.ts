// On Workers the starters serve all jobs, all queues and all buckets from one bean each, so as to cost a start next to nothing.
// This is what those stand for in the Wrangler config.

import { EventHandler, type EventHandlerDefinition } from "../../application/platform-events.ts";
import type { Key } from "../../beans/keys.ts";
import type { Context } from "../../context/context.ts";
import { BootError, type Failure } from "../../diagnostics/boot-error.ts";
import { CONSUMER } from "../../starters/messaging/consumer.ts";
import { missingProducer } from "../../starters/messaging/drivers/cloudflare-queues.ts";
import { queueConsumers, queuesTransport } from "../../starters/messaging/drivers/workers.ts";
import { type Queue, queueOf, withoutFifo } from "../../starters/messaging/queues.ts";
import { SENDER } from "../../starters/messaging/sender.ts";
import { triggerOf } from "../../starters/scheduling/drivers/cron-triggers.ts";
import { cronTriggers } from "../../starters/scheduling/drivers/workers.ts";
import { findJobs } from "../../starters/scheduling/jobs.ts";
import { missingBucket } from "../../starters/storage/drivers/workers.ts";
import { placedBuckets } from "./storage.ts";

type Handler = Pick<EventHandlerDefinition, "name" | "handles" | "trigger">;

/** The application's handlers, with one for each job and each consumed queue in the place of the starters' own. */
export function workerHandlers(context: Context): Handler[] {
  return (context.definitions(EventHandler) as EventHandlerDefinition[]).flatMap((handler): Handler | Handler[] => {
    const { handles } = handler;
    if (context.definitions(cronTriggers).includes(handler)) {
      return findJobs(context, context.environment).flatMap((job) => {
        const cron = triggerOf(job);
        return cron ? { name: job.name, handles, trigger: { cron } } : [];
      });
    }
    if (!context.definitions(queueConsumers).includes(handler)) return handler;
    return usersOf(CONSUMER, context).map(({ name, queue }) => ({
      name,
      handles,
      trigger: { queue: withoutFifo(queue.name) },
    }));
  });
}

/** The bindings of the senders' queues. */
export function producerBindings(context: Context): Failure[] {
  if (context.definitions(queuesTransport).length === 0) return [];
  return usersOf(SENDER, context).map(({ queue }) => missingProducer(queue));
}

/** The bindings of the buckets that R2 holds. */
export function bucketBindings(context: Context): Failure[] {
  return placedBuckets(context).flatMap(({ location, store }) =>
    store === "r2Storage" ? missingBucket(location) : [],
  );
}

/** The first sender or consumer of each queue. One whose queue is not known is reported by `checkBrokers`. */
function usersOf(role: Key, context: Context): { name: string; queue: Queue }[] {
  const users = new Map<string, { name: string; queue: Queue }>();
  for (const definition of context.definitions(role)) {
    try {
      const queue = queueOf(definition, context.environment);
      if (!users.has(queue.id)) users.set(queue.id, { name: definition.name, queue });
    } catch (error) {
      if (!(error instanceof BootError)) throw error;
    }
  }
  return [...users.values()];
}
