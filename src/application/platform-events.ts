import { type BeanDefinition, type DefinitionOptions, roleBean } from "../beans/definition.ts";
import { token } from "../beans/keys.ts";

/** Handles invocations that are not HTTP requests. */
export interface EventHandler {
  accepts(event: unknown): boolean;
  handle(event: unknown): unknown;
}

export const EventHandler = token<EventHandler>("eventHandler");

export interface EventHandlerDefinition extends BeanDefinition<EventHandler> {
  /** @internal The platform and its name for the kind of event, as in `workers:email`. */
  readonly handles: string;
  /** @internal What the deployment has to set up for it, such as a `cron` or a `queue`. The build reads this. */
  readonly trigger: Readonly<Record<string, unknown>>;
}

export interface EventHandlerOptions extends DefinitionOptions {
  readonly accepts?: (event: never, ...beans: never) => boolean;
  readonly handle: (event: never, ...beans: never) => unknown;
}

/** Each adapter puts its platform's types on this. */
export function eventHandler(
  name: string,
  handles: string,
  options: EventHandlerOptions,
  trigger: EventHandlerDefinition["trigger"] = {},
): EventHandlerDefinition {
  const { accepts, handle } = options as Record<"accepts" | "handle", ((...args: unknown[]) => boolean) | undefined>;
  const definition = roleBean(EventHandler, name, options, (beans) => ({
    accepts: (event) => accepts?.(event, ...beans) ?? true,
    handle: (event) => handle?.(event, ...beans),
  }));
  return { ...definition, handles, trigger };
}
