import type { BeanDefinition } from "../beans/definition.ts";
import type { Context } from "../context/context.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { quote } from "../diagnostics/text.ts";
import { EventHandler, type EventHandlerDefinition } from "./platform-events.ts";

export interface DispatchOptions {
  /** The handlers that the event is addressed to. The default is all of its kind. */
  readonly only?: readonly BeanDefinition[];
  /** Makes one result of those that are not `undefined`. The default takes the first. */
  readonly combine?: (results: readonly unknown[]) => unknown;
}

/**
 * Gives an event to each handler that accepts it, in order, and returns the first result. One that fails stops no
 * other, but then this throws, as it does if nobody took the event: the platform must not count it as done.
 */
export async function dispatchEvent(
  context: Context,
  kind: string,
  event: unknown,
  { only, combine = ([first]) => first }: DispatchOptions = {},
): Promise<unknown> {
  const handles = `${context.options.platform.name}:${kind}`;
  const results = await callHandlers(context, handles, event, only);
  if (results.length > 0) return combine(results.filter((result) => result !== undefined));
  throw bootError(
    "EB_EVENT_UNHANDLED",
    `No bean handles this ${quote(kind)} event.${describeTriggers(context, handles)}`,
    `Add a handler from edgeboot/${context.options.platform.name} with on: ${quote(kind)}, or remove the trigger.`,
    { kind },
  );
}

async function callHandlers(
  context: Context,
  handles: string,
  event: unknown,
  only: DispatchOptions["only"],
): Promise<unknown[]> {
  const { container } = context;
  const results: unknown[] = [];
  const errors: unknown[] = [];
  for (const node of container.nodes(EventHandler)) {
    const definition = node.definition as EventHandlerDefinition;
    if (definition.handles !== handles || (only && !only.includes(definition))) continue;
    try {
      const handler = await container.get<EventHandler>(node);
      if (handler.accepts(event)) results.push(await handler.handle(event));
    } catch (error) {
      context.logFailure(`Handler ${quote(definition.name)} failed`, error);
      errors.push(error);
    }
  }
  if (errors.length > 1) throw new AggregateError(errors, `${errors.length} handlers failed`);
  if (errors.length === 1) throw errors[0];
  return results;
}

function describeTriggers(context: Context, handles: string): string {
  return (context.definitions(EventHandler) as EventHandlerDefinition[])
    .filter((definition) => definition.handles === handles)
    .map(({ name, trigger }) => `\nHandler ${quote(name)} takes ${JSON.stringify(trigger)}.`)
    .join("");
}
