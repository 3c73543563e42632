import { type ConfigurationOptions, configuration } from "../autoconfigure/configuration.ts";
import type { Condition } from "../beans/condition.ts";
import type { BeanDefinition, BeanTraits, DefinitionOptions, Providing } from "../beans/definition.ts";
import { DECORATED, type Injectable, type Injected, type Key } from "../beans/keys.ts";
import { closeMethodOf } from "../beans/store.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { isPromise, type MaybePromise } from "../support/promises.ts";
import { type Member, membersOf, notesOf } from "./members.ts";

export interface ComponentOptions<I extends readonly Injectable[], P extends readonly Key[]>
  extends DefinitionOptions<I>,
    BeanTraits<P> {
  /** The default is the class's name as it was written, with a small first letter. */
  readonly name?: string;
}

/** `unknown` if a constructor or method takes exactly the arguments `Given`, and otherwise a complaint to read. */
export type Takes<Parameters extends readonly unknown[], Given> =
  Given extends Readonly<Parameters>
    ? unknown
    : { "inject does not fit the parameters": { inject: Given; parameters: Parameters } };

export type ComponentDecorator<I extends readonly Injectable[], P extends readonly Key[]> = <
  C extends new (
    ...args: never
  ) => Providing<P>,
>(
  target: C & Takes<ConstructorParameters<C>, Injected<I>>,
  context: ClassDecoratorContext,
) => void;

type Constructor = new (...args: unknown[]) => unknown;

/**
 * Makes a class a bean and its own key. The compiler checks `inject` against the constructor.
 *
 * @example
 * \@Component({ inject: [Clock, settings] })
 * export class Links {
 *   constructor(private readonly clock: () => Date, private readonly settings: Settings) {}
 * }
 */
export function Component<const I extends readonly Injectable[] = [], const P extends readonly Key[] = []>(
  options: ComponentOptions<I, P> = {},
): ComponentDecorator<I, P> {
  return classDecorator(options, (definition, conditions) => Object.assign(definition, { conditions }));
}

/** `@Component`, for business logic. */
export const Service = Component;

/** `@Component`, for storage. */
export const Repository = Component;

export interface ConfigurationClassOptions<I extends readonly Injectable[]>
  extends Omit<ConfigurationOptions, "beans"> {
  readonly name?: string;
  readonly inject?: I;
}

/**
 * Makes a class a configuration, whose `@Bean` methods define beans.
 *
 * @example
 * \@Configuration()
 * export class Time {
 *   \@Bean({ provides: [Clock] })
 *   systemClock() {
 *     return () => new Date();
 *   }
 * }
 */
export function Configuration<const I extends readonly Injectable[] = []>(
  options: ConfigurationClassOptions<I> = {},
): ComponentDecorator<I, []> {
  // The conditions go on the configuration, so that they also hold for its imports.
  return classDecorator(options, (instance, conditions) =>
    configuration(instance.name, {
      ...options,
      conditions,
      beans: [instance, ...(instance.companions ?? [])],
    }),
  );
}

function classDecorator(
  options: ComponentOptions<readonly Injectable[], readonly Key[]>,
  finish: (definition: BeanDefinition, conditions: readonly Condition[]) => unknown,
): (target: unknown, context: ClassDecoratorContext) => void {
  if (typeof options === "function") {
    throw bootError(
      "EB_DEFINITION_INVALID",
      "A class decorator is used without parentheses.",
      "Write @Service(), not @Service.",
    );
  }
  return (_, context) => {
    const notes = notesOf(context);
    const name = options.name ?? beanNameOf(context.name ?? "");
    if (!name)
      throw bootError("EB_DEFINITION_INVALID", "A decorated class has no name.", "Give the decorator a name option.");
    // Initializers run after all of the class's decorators, so @Conditional may stand above or below.
    context.addInitializer(function (this: unknown) {
      const definition = define(this as Constructor, { ...options, name, conditions: [] }, membersOf(context));
      const conditions = [...(options.conditions ?? []), ...notes.conditions];
      Object.defineProperty(this, DECORATED, { value: finish(definition, conditions) });
    });
  };
}

/** As in Spring: `Links` gives `links`, and `URLs` stays as it is. */
export function beanNameOf(className: string): string {
  return className.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
}

function define(
  Class: Constructor,
  options: Partial<BeanDefinition> & { name: string },
  members: readonly Member[],
): BeanDefinition {
  const inits = members.filter(({ callback }) => callback === "init");
  const destroys = members.filter(({ callback }) => callback === "destroy").reverse();
  const companions: BeanDefinition[] = [];
  const definition: BeanDefinition = {
    ...options,
    kind: "bean",
    companions,
    parameters: Class.length,
    create: (...beans: unknown[]) => new Class(...beans),
    init: inits[0] && ((instance) => inTurn(inits.map((member) => member.methodOf(instance).bind(instance)))),
    destroy: destroys[0] && ((instance) => destroy(instance, destroys)),
  };
  for (const member of members) for (const define of member.definitions) companions.push(define(definition, member));
  return definition;
}

/** As in Spring, `@PreDestroy` comes first and does not replace disposal. */
async function destroy(instance: unknown, members: readonly Member[]): Promise<void> {
  const methods = members.map((member) => member.methodOf(instance));
  const close = closeMethodOf(instance);
  try {
    for (const method of methods) await method.call(instance);
  } finally {
    if (close && !methods.includes(close)) await close.call(instance);
  }
}

/** Stays synchronous for as long as the calls do. */
function inTurn([first, ...rest]: readonly (() => unknown)[]): MaybePromise<unknown> {
  if (!first) return undefined;
  const result = first();
  return isPromise(result) ? result.then(() => inTurn(rest)) : inTurn(rest);
}
