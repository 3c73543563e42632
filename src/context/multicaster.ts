import type { BeanNode } from "../beans/graph.ts";
import { invalidEntry } from "../beans/invalid-entry.ts";
import { quote } from "../diagnostics/text.ts";
import { sortByOrder } from "../support/order.ts";
import type { Context } from "./context.ts";
import { type ApplicationEvent, type EventType, Listener, type ListenerDefinition } from "./events.ts";

export interface Subscription {
  readonly name: string;
  readonly on?: readonly EventType[];
  readonly order?: number;
  readonly background?: boolean;
  readonly deliver: Listener;
}

/** Delivers each event to its listeners, in order. */
export class Multicaster {
  #subscriptions: readonly Subscription[] = [];
  readonly #detach: ((work: Promise<unknown>) => void) | undefined;

  /** `detach` takes over a background listener's work. Without it, that work is awaited like any other. */
  constructor(subscriptions: readonly Subscription[], detach?: (work: Promise<unknown>) => void) {
    this.#detach = detach;
    this.#add(subscriptions);
  }

  addBeans(context: Context): void {
    this.#add(context.container.nodes(Listener).map((node) => subscribe(context, node)));
  }

  #add(subscriptions: readonly Subscription[]): void {
    for (const { name, on = [] } of subscriptions) {
      for (const type of on) if (type?.kind !== "event") throw invalidEntry(`"on" of listener ${quote(name)}`, type);
    }
    this.#subscriptions = sortByOrder([...this.#subscriptions, ...subscriptions]);
  }

  isHeard(type: EventType): boolean {
    return this.#subscriptions.some((subscription) => hears(subscription, type));
  }

  async multicast(event: ApplicationEvent): Promise<void> {
    for (const subscription of this.#subscriptions) {
      if (!hears(subscription, event.type)) continue;
      if (subscription.background && this.#detach) this.#detach(Promise.resolve(event).then(subscription.deliver));
      else await subscription.deliver(event);
    }
  }
}

/** A listener's bean is created when its first event comes, if step 11 has not created it by then. */
function subscribe(context: Context, node: BeanNode): Subscription {
  const { container } = context;
  const deliverNow = async (event: ApplicationEvent): Promise<unknown> => (await container.get<Listener>(node))(event);
  const deliver: Listener = (event) => {
    if (!container.isBlocked(node)) return deliverNow(event);
    // It needs a bean that is being created, which may be the publisher. So the publisher must not wait for it.
    if (context.heldDeliveries) return context.heldDeliveries.push(() => deliverNow(event));
    return context.waitUntil(Promise.resolve(event).then(deliverNow));
  };
  return { ...(node.definition as ListenerDefinition), deliver };
}

function hears({ on }: Subscription, type: EventType): boolean {
  return !on || on.includes(type);
}
