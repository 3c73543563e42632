import type { BeanDefinition } from "../beans/definition.ts";
import type { Token } from "../beans/keys.ts";
import type { MaybePromise } from "../support/promises.ts";
import { ApplicationArguments, ApplicationContext, BeanFactory, Environment, Platform } from "./application-context.ts";
import { CONTEXT, type Context } from "./context.ts";
import { Availability } from "./context-events.ts";
import { EventPublisher } from "./events.ts";
import { Invocation } from "./request-scope.ts";

/** A part of the context, as a bean that is not the container's to destroy. */
export function builtIn<T>(key: Token<T>, create: (context: Context) => MaybePromise<T>): BeanDefinition<T> {
  const name = key.name;
  return {
    kind: "bean",
    name,
    provides: [key],
    anonymous: true,
    lazy: true,
    destroy: false,
    inject: [CONTEXT],
    create,
  };
}

async function withEnvironment(context: Context): Promise<Context> {
  await context.options.plan.loadEnvironment();
  return context;
}

export const BUILT_IN_BEANS: readonly BeanDefinition[] = [
  builtIn(ApplicationContext, withEnvironment),
  builtIn(BeanFactory, (context) => context),
  // A listener may be given the context, but then the multicaster has loaded the environment.
  builtIn(EventPublisher, (context) => context),
  builtIn(Environment, async (context) => (await withEnvironment(context)).environment),
  builtIn(Availability, ({ availability }) => availability),
  builtIn(ApplicationArguments, ({ options }) => options.args),
  builtIn(Platform, ({ options }) => options.platform),
];

export const invocationBean: BeanDefinition = {
  ...builtIn(Invocation, (context): Invocation => {
    const invocation = context.requests.current;
    return { ...invocation?.input, waitUntil: (work) => context.waitUntil(work, invocation) };
  }),
  scope: "request",
};
