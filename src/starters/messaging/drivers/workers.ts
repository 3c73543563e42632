import type { Queue as Producer } from "@cloudflare/workers-types";
import { workerHandler } from "../../../../adapters/workers/index.ts";
import {
  type BeanDefinition,
  bean,
  configuration,
  Environment,
  onMissingBean,
  onPlatform,
  Platform,
  provider,
  type Source,
} from "../../../index.ts";
import { dispatcher } from "../message-dispatcher.ts";
import { type Queue, resolveQueue, withoutFifo } from "../queues.ts";
import { type BoundTransport, MessageTransport } from "../transport.ts";

/** Kept, since even a module that is loaded takes a while to import. */
let loaded: typeof import("./cloudflare-queues.ts") | undefined;

async function load(): Promise<typeof import("./cloudflare-queues.ts")> {
  loaded ??= await import("./cloudflare-queues.ts");
  return loaded;
}

export const queuesTransport = bean("cloudflareQueues", {
  provides: [MessageTransport],
  conditions: [onMissingBean(MessageTransport)],
  inject: [Platform, provider(Environment)],
  destroy: false,
  create({ env }, environment): BoundTransport {
    const producers = new Map<string, Producer>();
    const bindQueue = (queue: Queue): Promise<void> | undefined => {
      const bound = env[queue.binding] as Producer | undefined;
      if (typeof bound?.send !== "function") return load().then(({ refuseProducer }) => refuseProducer(queue, bound));
      producers.set(queue.id, bound);
      return undefined;
    };
    return {
      bindQueue,
      async send(queue, messages) {
        const id = withoutFifo(queue);
        // Whoever injects the transport itself may name a queue that has no sender.
        if (!producers.has(id)) await bindQueue(resolveQueue(queue, await environment.get()));
        await (await load()).send(producers.get(id) as Producer, id, messages);
      },
    };
  },
});

/** One handler for all consumers, created at the first batch. For `edgeboot check` it stands for each of their queues. */
export const queueConsumers: BeanDefinition = {
  ...workerHandler("queueConsumers", {
    on: "queue",
    inject: [dispatcher],
    accepts: ({ queue }, dispatcher) => dispatcher.subscriptionsNamed(queue).length > 0,
    handle: async (batch, dispatcher) => (await load()).consume(batch, dispatcher),
  }),
  lazy: true,
  // The application may have a bean of that name.
  anonymous: true,
};

export const drivers: readonly Source[] = [
  configuration("workersMessaging", { conditions: [onPlatform("workers")], beans: [queuesTransport, queueConsumers] }),
];
