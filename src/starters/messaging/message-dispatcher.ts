import { ApplicationContext, bean, logger } from "../../index.ts";
import { Consumers } from "./consumers.ts";
import { messagingSettings } from "./settings.ts";

/** Lazy, since on Workers and Lambda most starts are for a request and handle no message. */
export const dispatcher = bean("messageDispatcher", {
  provides: [Consumers],
  fallback: true,
  lazy: true,
  inject: [ApplicationContext, logger("edgeboot.messaging")],
  // Declared so that a misspelt key is noticed.
  dependsOn: [messagingSettings],
  destroy: false,
  create: async (context, log) => new (await import("./dispatcher.ts")).Dispatcher(context, log),
});
