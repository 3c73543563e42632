import { invalidEntry } from "../beans/invalid-entry.ts";
import type { EventType, Listener, ListenerDefinition } from "../context/events.ts";
import { Multicaster, type Subscription } from "../context/multicaster.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import type { StartupSteps } from "../diagnostics/startup-steps.ts";
import { quote } from "../diagnostics/text.ts";

/** The listeners in an application's options, which also hear the events that precede its context. */
export interface OwnListeners {
  readonly subscriptions: readonly Subscription[];
  announce<Data>(type: EventType<Data>, data: NoInfer<Data>): Promise<void>;
}

export function subscribeAll(definitions: readonly ListenerDefinition[], steps: StartupSteps): OwnListeners {
  const subscriptions = definitions.map(subscribe);
  const multicaster = new Multicaster(subscriptions);
  return {
    subscriptions,
    announce(type, data) {
      steps.describe(`a listener of ${type.name}`);
      return multicaster.multicast({ type, data });
    },
  };
}

function subscribe(definition: ListenerDefinition): Subscription {
  if (!definition?.create) throw invalidEntry("An entry in the application's listeners", definition);
  if (definition.inject?.length || definition.conditions?.length) {
    throw bootError(
      "EB_DEFINITION_INVALID",
      `Listener ${quote(definition.name)} has inject or conditions, but the application's listeners exist before any bean.`,
      "List it in beans instead.",
    );
  }
  return { ...definition, deliver: (definition.create as () => Listener)() };
}
